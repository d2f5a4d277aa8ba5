# Apply a reference to p-values as they were given, and compare its answer with mtreport's.
#
# A reference is a function of (p, o). It returns some of `adjusted`, `critical` and `reject`, or
# NULL where it does not apply.

# Missing p-values leave the family, and those that o$n counts but p lacks are 1.
whole_family <- function(p, o) c(sort(p), rep(1, o$n - sum(!is.na(p))))

# Tied p-values share the critical value of the rank that decides them.
each_hypothesis <- function(procedure) {
  function(p, o) {
    ordered <- whole_family(p, o)
    by_rank <- procedure(ordered, o)
    if (is.null(by_rank)) return(NULL)
    first <- rank(p, ties.method = "min", na.last = "keep")
    last <- rank(p, ties.method = "max", na.last = "keep")
    result <- list(
      adjusted = by_rank$adjusted[first],
      critical = by_rank$critical[if (isTRUE(by_rank$ties_at_last_rank)) last else first],
      reject = by_rank$reject[first]
    )
    if (isTRUE(o$reject_first)) {
      free <- which(p < ordered[o$k])
      result$adjusted[free] <- 0
      result$critical[free] <- 1
      result$reject[free] <- TRUE
    }
    result
  }
}

# A global test rejects when its rule rejects k hypotheses.
intersection <- function(procedure) {
  function(p, o) {
    by_rank <- procedure(whole_family(p, o), o)
    list(
      adjusted = by_rank$adjusted[o$k],
      critical = by_rank$critical[seq_len(sum(!is.na(p)))],
      reject = by_rank$reject[o$k]
    )
  }
}

by_p_adjust <- function(method) {
  function(p, o) {
    adjusted <- p.adjust(p, method, n = o$n)
    list(adjusted = adjusted, reject = adjusted <= o$alpha)
  }
}

least_of_p_adjust <- function(method) {
  function(p, o) {
    if (o$k > 1) return(NULL)
    least <- min(p.adjust(p, method, n = o$n), na.rm = TRUE)
    list(adjusted = least, reject = least <= o$alpha)
  }
}

# Relative to the larger value or to `scale`. Values below 1e-300 have lost digits, and count as 0.
differences <- function(ours, theirs, scale = 0) {
  if (length(ours) != length(theirs)) return(Inf)
  size <- pmax(abs(ours), abs(theirs), scale)
  gap <- ifelse(size < 1e-300, 0, abs(ours - theirs) / size)
  ifelse(is.na(ours) & is.na(theirs), 0, ifelse(is.na(gap), Inf, gap))
}

compare_values <- function(ours, theirs, tolerance, scale = 0) {
  theirs <- Filter(length, theirs[intersect(names(ours), names(theirs))])
  largest <- NA_real_
  faults <- character()
  for (name in names(theirs)) {
    if (name == "reject") {
      gap <- differences(ours$reject, theirs$reject %in% TRUE)
    } else {
      gap <- differences(ours[[name]], theirs[[name]], scale)
      largest <- max(largest, gap, na.rm = TRUE)
    }
    at <- which.max(gap)
    if (gap[at] > tolerance) {
      values <- format(as.numeric(c(ours[[name]][at], theirs[[name]][at])), digits = 17)
      faults <- c(faults, sprintf("%s[%d] is %s in mtreport, %s in R", name, at, values[1], values[2]))
    }
  }
  list(quantities = as.character(names(theirs)), largest = largest, faults = faults)
}

# mtreport rejects a p-value that equals its critical value in exact arithmetic, where R's
# rounding may not. That alone is what raising alpha by one part in 1e13 can change.
compare <- function(reference, p, o, ours, tolerance, scale = 0) {
  outcome <- compare_values(ours, as.list(reference(p, o)), tolerance, scale)
  outcome$at_threshold <- FALSE
  if (length(outcome$faults) == 0) return(outcome)
  o$alpha <- o$alpha * (1 + 1e-13)
  again <- compare_values(ours, reference(p, o), tolerance, scale)
  if (length(again$faults) == 0) c(again, at_threshold = TRUE) else outcome
}

# Prints one line, and returns whether R agrees.
check <- function(label, reference, p, o, ours, tolerance) {
  outcome <- compare(reference, p, o, ours, tolerance)
  agrees <- length(outcome$faults) == 0 && length(outcome$quantities) > 0
  cat(sprintf(
    "%s: %s on %s; largest relative difference %.1e%s\n",
    label, if (agrees) "agrees" else "DISAGREES", toString(outcome$quantities), outcome$largest,
    if (outcome$at_threshold) "; R rounds the other way at an exact threshold" else ""
  ))
  cat(sprintf("  %s\n", outcome$faults), sep = "")
  agrees
}
