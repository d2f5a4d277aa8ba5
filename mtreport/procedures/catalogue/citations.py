"""The sources that more than one procedure cites."""

ADAPTIVE = (
    "Guo W, Sarkar SK, Peddada SD (2011). Adaptive multiple testing procedures under positive "
    "dependence. In Recent Advances in Biostatistics. World Scientific."
)
BONFERRONI = (
    "Dunn OJ (1961). Multiple comparisons among means. "
    "Journal of the American Statistical Association 56, 52–64."
)
GOU_TAMHANE = (
    "Gou J, Tamhane AC (2018). Hochberg procedure under negative dependence. "
    "Statistica Sinica 28, 339–362."
)
GUO = (
    "Guo W (2009). A note on adaptive Bonferroni and Holm procedures under dependence. "
    "Biometrika 96, 1012–1018."
)
GUO_RAO = (
    "Guo W, Rao MB (2010). On stepwise control of the generalized familywise error rate. "
    "Electronic Journal of Statistics 4, 472–485."
)
HOLM = (
    "Holm S (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6, 65–70."
)
LEHMANN_ROMANO = (
    "Lehmann EL, Romano JP (2005). Generalizations of the familywise error rate. "
    "Annals of Statistics 33, 1138–1154."
)
SARKAR = (
    "Sarkar SK (2008). Generalizing Simes' test and Hochberg's stepup procedure. "
    "Annals of Statistics 36, 337–363."
)
TWO_STAGE = (
    "Benjamini Y, Krieger AM, Yekutieli D (2006). Adaptive linear step-up procedures that "
    "control the false discovery rate. Biometrika 93, 491–507."
)
