"""Loss reserving on numpy arrays and DataFrames.

Triangles are arrays shaped ``(..., origins, ages)``, oldest origin first, with NaN for cells not
observed. A DataFrame in gives labelled results out. Bad input raises `ReservingError`. The
worksheet formulas are in `xl_chainladder.udfs`.
"""

from functools import partial as _partial
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from xl_chainladder.core.development import checks as _checks
from xl_chainladder.core.development import factors as _factors
from xl_chainladder.core.development import losses as _losses
from xl_chainladder.core.development import projection as _projection
from xl_chainladder.core.development import quotients as _quotients
from xl_chainladder.core.development.emergence import expected_emergence, interpolate
from xl_chainladder.core.development.factors import cdf
from xl_chainladder.core.development.losses import log_loss
from xl_chainladder.core.development.tails import tail
from xl_chainladder.core.methods import additive as _additive
from xl_chainladder.core.methods import berquist_sherman as _berquist_sherman
from xl_chainladder.core.methods import case_reserves as _case_reserves
from xl_chainladder.core.methods import clark as _clark
from xl_chainladder.core.methods import exposure as _exposure
from xl_chainladder.core.methods import inflation as _inflation
from xl_chainladder.core.methods import munich as _munich
from xl_chainladder.core.methods import payments as _payments
from xl_chainladder.core.scoring import scores as _scoring
from xl_chainladder.core.scoring.significance import paired_test
from xl_chainladder.core.uncertainty import bootstrap as _bootstrap
from xl_chainladder.core.uncertainty import cdr as _cdr
from xl_chainladder.core.uncertainty import diagnostics as _diagnostics
from xl_chainladder.core.uncertainty import mack as _mack
from xl_chainladder.errors import ReservingError
from xl_chainladder.frames import labelled as _labelled
from xl_chainladder.inputs.any_range import from_range
from xl_chainladder.inputs.tables.listing import from_listing
from xl_chainladder.schedule_p import calibrated as _calibrated
from xl_chainladder.schedule_p import forecasting as _forecasting
from xl_chainladder.schedule_p import sample

if TYPE_CHECKING:
    from xl_chainladder.company.python import close, read_close
    from xl_chainladder.company.results.close import Close
    from xl_chainladder.inputs.files.python import read

__version__ = "0.3.0"

ratios = _labelled(_factors.ratios, "factors")
link_ratios = _labelled(_factors.link_ratios, "ratios")
loss = _labelled(_losses.loss, "factors")
check = _labelled(_checks.check, "ratios", holes="cells", negatives="cells")
latest = _labelled(_projection.latest, "origins")
ultimates = _labelled(_projection.ultimates, "origins")
reserves = _labelled(_projection.reserves, "origins")
project = _labelled(_projection.project, "cells")
cumulative = _labelled(_projection.cumulative, "cells")
incremental = _labelled(_projection.incremental, "cells")
bornhuetter_ferguson = _labelled(_exposure.bornhuetter_ferguson, "origins")
cape_cod = _labelled(_exposure.cape_cod, "origins")
mack = _labelled(_mack.mack, "origins", sigma="factors")
cdr = _labelled(_cdr.cdr, "origins")
bootstrap = _labelled(_bootstrap.bootstrap, "origins")
residuals = _labelled(_diagnostics.residuals, "ratios")
gap = _labelled(_diagnostics.gap, "ratios")
metrics = _labelled(_scoring.metrics)
backtest = _labelled(_scoring.backtest)
cashflows = _labelled(_payments.cashflows)
calendar_test = _labelled(_diagnostics.calendar_test)
correlation_test = _labelled(_diagnostics.correlation_test)
credibility = _labelled(
    _calibrated.credibility,
    "factors",
    _partial(_calibrated.require_years, cure=_calibrated.BLEND_CURE),
)
reserve_range = _labelled(
    _calibrated.reserve_range,
    None,
    _partial(_calibrated.require_years, cure=_calibrated.RANGE_CURE),
)
forecast = _labelled(_forecasting.forecast, "origins")
forecast_weights = _labelled(_forecasting.forecast_weights)
quotients = _labelled(_quotients.quotients, "cells")
munich = _labelled(_munich.munich, "origins")
clark = _labelled(_clark.clark, "origins")
adjust_case = _labelled(_berquist_sherman.adjust_case, "cells")
adjust_paid = _labelled(_berquist_sherman.adjust_paid, "cells")
additive = _labelled(_additive.additive, "origins")
case_development = _labelled(_case_reserves.case_development, "origins")
inflation_adjusted = _labelled(_inflation.inflation_adjusted, "origins")


_ON_FIRST_USE = {
    "read": "inputs.files.python",
    "Close": "company.results.close",
    **dict.fromkeys(("close", "read_close"), "company.python"),
}


def __getattr__(name: str) -> object:
    """The formulas need none of the file readers, nor the close."""
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)


__all__ = [
    "Close",
    "ReservingError",
    "additive",
    "adjust_case",
    "adjust_paid",
    "backtest",
    "bootstrap",
    "bornhuetter_ferguson",
    "calendar_test",
    "cape_cod",
    "case_development",
    "cashflows",
    "cdf",
    "cdr",
    "check",
    "clark",
    "close",
    "correlation_test",
    "credibility",
    "cumulative",
    "expected_emergence",
    "forecast",
    "forecast_weights",
    "from_listing",
    "from_range",
    "gap",
    "incremental",
    "inflation_adjusted",
    "interpolate",
    "latest",
    "link_ratios",
    "log_loss",
    "loss",
    "mack",
    "metrics",
    "munich",
    "paired_test",
    "project",
    "quotients",
    "ratios",
    "read",
    "read_close",
    "reserve_range",
    "reserves",
    "residuals",
    "sample",
    "tail",
    "ultimates",
]
