# Every rule runs the covertuav that is installed beside Snakemake, so Conda is never needed.
# To use it all the same, create this environment and install covertuav into it with pip.
name: covertuav
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
