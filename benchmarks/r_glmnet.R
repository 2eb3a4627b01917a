# Adds to tests/data/r_glmnet.json what cv.glmnet, with its defaults, makes of each case's rows and folds.
library(glmnet)
library(jsonlite)

file <- "tests/data/r_glmnet.json"
cases <- lapply(read_json(file, simplifyVector = TRUE, simplifyDataFrame = FALSE), function(case) {
  # With fewer than 30 rows it warns that it takes the standard error from the rows.
  fit <- suppressWarnings(cv.glmnet(case$forecasts, case$y - rowMeans(case$forecasts), foldid = case$folds + 1))
  slopes <- as.numeric(coef(fit))
  modifyList(case, list(
    penalties = length(fit$lambda),
    penalty = fit$lambda.1se,
    intercept = slopes[1],
    weights = slopes[-1] + 1 / ncol(case$forecasts)
  ))
})
write_json(cases, file, digits = NA, auto_unbox = TRUE)
