from ._base.errors import UsageError as UsageError
from ._base.errors import WalkcountError as WalkcountError
from ._crawl.api import acrawl as acrawl
from ._crawl.api import crawl as crawl
from ._display.comparison import Comparison as Comparison
from ._display.result import Progress as Progress
from ._display.result import Result as Result
from ._estimators.results.estimates import Estimate as Estimate
from ._evaluation.api import evaluate as evaluate
from ._evaluation.api import exact as exact
from ._evaluation.scores import Evaluation as Evaluation
from ._publishing import export as export
from ._publishing import report as report
from ._stored.comparing import compare as compare
from ._stored.reading import load as load

__version__: str
