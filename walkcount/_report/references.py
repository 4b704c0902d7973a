"""The works that a report's method paragraph cites."""

from walkcount._base.version import VERSION
from walkcount._estimators.registry import DEFAULT_METHOD, find_method

# By the names that a method's `source` gives them.
_WORKS = {
    "Cooper, Radzik and Siantos": (
        "Cooper, C., Radzik, T. and Siantos, Y. Fast low-cost estimation of network properties "
        "using random walks."
    ),
    "Etemadi, Lu and Tsin 2016": (
        "Etemadi, R., Lu, J. and Tsin, Y. H. (2016). Efficient estimation of triangles in very "
        "large graphs. CIKM 2016."
    ),
    "Hardiman and Katzir 2013": (
        "Hardiman, S. J. and Katzir, L. (2013). Estimating clustering coefficients and size of "
        "social networks via random walk. WWW 2013."
    ),
    "Wu 2017": (
        "Wu, Y., Long, C., Fu, A. W.-C. and Chen, Z. (2017). Counting edges and triangles in "
        "online social networks via random walk. APWeb-WAIM 2017."
    ),
    "Wu 2018": (
        "Wu, Y., Fu, A. W.-C., Long, C. and Chen, Z. (2018). Counting edges with target labels in "
        "online social networks via random walk. EDBT 2018."
    ),
}
_CITED_AS = {"Wu 2017": "Wu et al. 2017", "Wu 2018": "Wu et al. 2018"}
# The default method has no paper. These estimate the same quantities from a random walk.
_BACKGROUND = ["Hardiman and Katzir 2013", "Wu 2017"]


def citation(method: str) -> str:
    return "; ".join(_CITED_AS.get(work, work) for work in _works(method))


def references(method: str) -> list[str]:
    software = f"walkcount, version {VERSION} [computer software]."
    return [*sorted(_WORKS[work] for work in _works(method)), software]


def _works(method: str) -> list[str]:
    if method == DEFAULT_METHOD:
        return _BACKGROUND
    return [work for work in find_method(method).source.split("; ") if work]
