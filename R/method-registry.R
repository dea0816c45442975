# Every estimator, under the name that `method` gives it. A model's default is the first that can fit it.
estimators <- remembering(function() {
  c(
    powell_estimators(),
    portnoy_estimators(),
    tail_estimator(),
    honore_estimator()
  )
})
