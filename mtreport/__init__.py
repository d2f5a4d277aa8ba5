"""Multiple hypothesis testing, with reports and cross-validation against R.

The public interface is `__all__` here, and `mtreport.multitest`. The other modules are private.
"""

from importlib import import_module
from typing import Any

from mtreport._errors import MissingDependencyError
from mtreport._version import __version__
from mtreport.dependence import Equicorrelated, Independent, OneFactor, StudentT
from mtreport.multitest import fdrcorrection, fdrcorrection_twostage, multipletests, p_adjust
from mtreport.procedures.custom import closed_test, step_down, step_up
from mtreport.procedures.global_tests import GlobalResult, global_test
from mtreport.procedures.guarantee import Guarantee
from mtreport.procedures.registry import Procedure
from mtreport.procedures.result import Result
from mtreport.procedures.simultaneous import adjust, critical_values, methods
from mtreport.procedures.size import exact_size, size_bound
