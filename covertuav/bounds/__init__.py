"""Rigorous upper bounds on the max-min rate of any plan. docs/methods/bounds.md has the proofs."""
