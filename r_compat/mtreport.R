# mtreport's procedures from R, through reticulate.
#
#   source("mtreport.R")
#   mt.adjust(c(a = 0.01, b = 0.02, c = NA), "lr-holm", k = 2)
#
# reticulate must use a Python that has mtreport: set RETICULATE_PYTHON before the first call.

mt.module <- function() {
  if (!requireNamespace("reticulate", quietly = TRUE)) {
    stop('this needs reticulate: install.packages("reticulate")', call. = FALSE)
  }
  if (!reticulate::py_module_available("mtreport")) {
    stop(
      "set RETICULATE_PYTHON to a Python that has mtreport, and restart R. ",
      "If it is set, update reticulate: old versions cannot start Python 3.12 or later.",
      call. = FALSE
    )
  }
  reticulate::import("mtreport", convert = FALSE)
}

# One row for each p-value, with the guarantee and any cautions as attributes.
# `rho` is the statistics' common correlation, and `...` are keywords of mtreport.adjust.
mt.test <- function(p, method = "holm", n = NULL, alpha = 0.05, k = 1,
                    rho = NULL, two.sided = FALSE, ...) {
  if (!is.numeric(p) && !all(is.na(p))) stop("p must be numeric", call. = FALSE)
  mt <- mt.module()
  dependence <- if (!is.null(rho)) mt$Equicorrelated(rho, two.sided)
  # Plain lists cross over with any pair of reticulate and NumPy versions; arrays do not.
  result <- mt$adjust(
    as.list(as.numeric(p)), method,
    n = n, alpha = alpha, k = k, dependence = dependence, ...
  )
  column <- function(array) as.numeric(unlist(reticulate::py_to_r(array$tolist())))
  table <- data.frame(
    pvalue = as.numeric(p), critical = column(result$critical),
    adjusted = column(result$adjusted), reject = column(result$reject) == 1
  )
  table[is.na(table$pvalue), c("critical", "adjusted")] <- NA_real_
  if (!is.null(names(p))) table <- cbind(hypothesis = names(p), table)
  structure(
    table,
    guarantee = reticulate::py_str(result$guarantee),
    notes = as.character(unlist(reticulate::py_to_r(result$notes)))
  )
}

# Like p.adjust: adjusted p-values with the names and shape of `p`, and NA where it has NA.
mt.adjust <- function(p, method = "holm", n = NULL, ...) {
  p[] <- mt.test(p, method, n, ...)$adjusted
  p
}
