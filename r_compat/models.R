# The fund and trial models, by lm. Each returns one estimate, se, df and p-value a hypothesis.

t_tests <- function(fitted, alternative) {
  t <- fitted[1, ] / fitted[2, ]
  lower <- ifelse(alternative == "less", t, ifelse(alternative == "greater", -t, -abs(t)))
  pvalue <- pt(lower, fitted[3, ]) * ifelse(alternative == "two-sided", 2, 1)
  list(estimate = fitted[1, ], se = fitted[2, ], df = fitted[3, ], pvalue = pvalue)
}

term_of <- function(fit, term) unname(c(coef(summary(fit))[term, 1:2], fit$df.residual))

# `returns` holds one fund after another. lm drops each pair of months that spans a gap.
fit_funds <- function(returns, benchmark, alternative) {
  fit <- function(fund) {
    x <- log1p(fund) - log1p(benchmark)
    term_of(lm(x[-1] ~ x[-length(x)], na.action = na.omit), "(Intercept)")
  }
  t_tests(apply(matrix(returns, nrow = length(benchmark)), 2, fit), alternative)
}

# Arm 0 is the control. A covariate is a category if it is text.
fit_ancova <- function(response, arm, covariates, compared, alternative) {
  varying <- Filter(function(column) length(unique(column)) > 1, covariates)
  data <- as.data.frame(c(varying, list(arm = factor(arm), response = response)))
  fit <- lm(response ~ ., data)
  t_tests(vapply(paste0("arm", compared), term_of, numeric(3), fit = fit), alternative)
}

# An estimate near 0 is compared on the scale of its standard error.
compare_fits <- function(ours, theirs, tolerance) {
  estimates <- compare_values(ours["estimate"], theirs, tolerance, scale = ours$se)
  rest <- compare_values(ours[c("se", "df", "pvalue")], theirs, tolerance)
  Map(c, estimates, rest)
}
