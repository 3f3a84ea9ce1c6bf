"""Whether a value is in a 95% interval, by the definition, for the rows of definitions.csv."""

from . import formulas
from .exact import RatioDesign
from .posterior import posterior_below, shapes
from .ratios import independent_statistic


def accepts(compare, method, table, theta, prior=None):
    if method == "bayes":
        return 0.025 <= posterior_below(theta, *shapes(*table, prior)) <= 0.975
    if compare == "diff":
        lower, upper = getattr(formulas, method.replace("-", "_"))(*table)
        return lower <= theta <= upper
    if method == "profile-likelihood":
        return abs(independent_statistic(compare, method, *table, theta)) <= formulas.Z
    x, n1, y, n2 = table
    design = RatioDesign(n1, n2)
    if method == "agresti-min":
        return design.pvalue(method, x, y, theta) > 0.05
    above = design.excess_over(x, y)
    return min(design.tail(above >= 0, theta), design.tail(above <= 0, theta)) > 0.025
