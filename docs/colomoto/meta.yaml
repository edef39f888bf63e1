{% set init = load_file_regex(load_file="bpan_colomoto/__init__.py", regex_pattern='__version__ = "(.+)"') %}

package:
  name: bpan_colomoto
  version: {{ init.group(1) }}

source:
  path: ../..

build:
  noarch: python
  number: 0
  script: {{ PYTHON }} -m pip install . --no-deps --no-build-isolation
  entry_points:
    - bpan = bpan_colomoto.cli:main

requirements:
  host:
    - python >=3.11
    - hatchling >=1.27
    - pip
  run:
    - python >=3.11
    - biodivine_aeon >=1.2.3
    - colomoto_jupyter >=0.9.2
    - lazy_loader >=0.4
    - llvmlite >=0.43.0
    - matplotlib-base >=3.9.0
    - mpbn >=4.3
    - networkx >=3.1
    - numba >=0.60.0,<0.69
    - numpy >=1.26.0
    - pandas >=2.1.1
    - psutil >=5.9.4
    - pyboolnet >=3.0.16
    - python-libsbml >=5.20.2
    - python-sat >=1.8.dev14
    - scipy >=1.11.3
    - tqdm >=4.66.1

test:
  imports:
    - bpan_colomoto
  commands:
    - bpan compare pyboolnet:faure_cellcycle "{(Cdc20,CycA)}"

about:
  license: MIT
  license_file: LICENSE
  summary: Attractors of Boolean and multi-valued networks under block-parallel update schedules
