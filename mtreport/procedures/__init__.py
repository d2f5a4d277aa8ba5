"""P-values to decisions.

A procedure is an entry in `catalogue/` that builds a `Rule`. `engine.py` applies any rule.
"""

from mtreport.procedures import catalogue as catalogue  # importing it fills the registry
