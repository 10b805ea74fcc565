"""The drawings. `config/figure_kinds.py` names the function that draws each kind."""
