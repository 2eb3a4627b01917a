# Fits R's ets() at aggregation levels 1 to 12. Reads a series a line (its id, then its values) and writes CSV.
suppressMessages(library(forecast))
cat("unique_id,level,form,aicc,forecasts\n")
for (line in strsplit(readLines("stdin"), " ")) {
  y <- as.numeric(line[-1])
  for (level in 1:12) {
    period <- if (12 %% level == 0) 12 / level else 1
    means <- colMeans(matrix(tail(y, length(y) %/% level * level), nrow = level))
    fit <- ets(ts(means, frequency = period))
    aicc <- if (is.null(fit$aicc)) "" else round(fit$aicc, 3)
    forecasts <- paste(signif(forecast(fit, h = period, PI = FALSE)$mean, 7), collapse = " ")
    cat(line[1], level, gsub("ETS|[(,)]", "", fit$method), aicc, forecasts, sep = ",")
    cat("\n")
  }
}
