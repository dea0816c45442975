# The tail method from its formulas in ?crq_defaults, with numerical derivatives.
# A `problem` has `x`, `y`, `weights`, and `side`, which is 1 for a row that is
# censored from above and -1 for one from below.

tail_problem <- function(x, latent, left = -Inf, right = Inf, weights = 1) {
  y <- pmin(pmax(latent, left), right)
  list(x = x, y = y, side = (y == right) - (y == left), left = left,
       right = right, weights = rep_len(weights, length(y)))
}

fit_tail <- function(problem, tau, ...) {
  quietly(crq_fit_matrix(problem$x, problem$y, tau, problem$left, problem$right,
                         problem$weights, "tail", ...))
}

least_quantile <- function(values, weights, share) {
  ranks <- order(values)
  values[ranks][which(cumsum(weights[ranks]) >= share * sum(weights) - 1e-9)[1]]
}

# The derivatives of `f`, with a column for each element of `at`.
differences <- function(f, at, step = 1e-5) {
  along <- function(j) {
    move <- replace(0 * at, j, step)
    (f(at + move) - f(at - move)) / (2 * step)
  }
  rbind(sapply(seq_along(at), along))
}

# The model of the end with this `sign`, on a `scale` that rises towards it.
end_by_hand <- function(problem, sign, scale, log_slope) {
  w <- problem$weights / mean(problem$weights)
  y <- sign * problem$y
  side <- sign * problem$side
  x <- cbind(1, problem$x)
  x <- x[, qr(x)$pivot[seq_len(qr(x)$rank)], drop = FALSE]
  x <- qr.Q(qr(sqrt(w) * x)) * sqrt(length(y) / w)
  k <- ncol(x)
  cut <- min(least_quantile(y[side < 1], w[side < 1], 2 / 3),
             least_quantile(y[side == 1], w[side == 1], 0.05))
  is_exact <- side == 0 & y >= cut
  score <- function(values, p) c(scale(values) - x %*% p[1:k]) / c(exp(x %*% p[-(1:k)]))
  by_row <- function(p) {
    z <- score(ifelse(side == 1, y, pmax(y, cut)), p)
    density <- dnorm(z, log = TRUE) - c(x %*% p[-(1:k)]) + log_slope(pmax(y, cut))
    w * ifelse(is_exact, density, pnorm(ifelse(side == 1, -z, z), log.p = TRUE))
  }
  total <- function(p) sum(by_row(p)) - 25 * sum(p[-(1:(k + 1))]^2)
  start <- c(scale(cut) * x[1, 1], numeric(k - 1), log(sd(scale(pmax(y, cut)))) * x[1, 1], numeric(k - 1))
  p <- optim(start, total, method = "BFGS", control = list(fnscale = -length(y), maxit = 500))$par
  gradient <- function(p) c(differences(total, p))
  for (step in 1:4) {
    information <- -differences(gradient, p, 1e-4)
    p <- p + solve(information, gradient(p))
  }
  # A hidden value's spread is capped, and a mean log beyond its limit goes on straight.
  widest <- which(is_exact)[which.max((x %*% p[-(1:k)])[is_exact])]
  hidden_score <- function(values, p) {
    mean <- c(x %*% p[1:k])
    if (!identical(scale, identity) && sign > 0) {
      from <- scale(pmax(y, cut))
      mean <- pmin(mean, from) + log1p(pmax(mean - from, 0))
    }
    spread <- c(exp(x %*% p[-(1:k)]))
    (scale(values) - mean) / pmin(spread, spread[widest])
  }
  # The chance that a row's hidden value lies beyond `q`.
  beyond <- function(q, p) {
    tail <- function(values) pnorm(-hidden_score(values, p), log.p = TRUE)
    exp(tail(pmax(sign * q, y)) - tail(y))
  }
  stretch <- function(q) {
    to <- hidden_score(pmax(sign * q, y), p)
    distance <- pmax(0, to - hidden_score(y, p))
    density <- dnorm(to) / pnorm(-hidden_score(y, p))
    ifelse(density > 0, distance * density, 0)
  }
  list(sign = sign, p = p, value = total(p), beyond = beyond, stretch = stretch,
       cut = sign * cut, influence = differences(by_row, p) %*% solve(information))
}

# The model of each end that has censored rows.
model_by_hand <- function(problem) {
  one <- function(sign) {
    plain <- end_by_hand(problem, sign, identity, function(y) 0)
    if (!all(problem$y > 0)) {
      return(c(plain, logged = FALSE))
    }
    logged <- end_by_hand(problem, sign, function(y) sign * log(pmax(sign * y, 0)),
                          function(y) -log(abs(y)))
    if (logged$value > plain$value + 2) c(logged, logged = TRUE) else c(plain, logged = FALSE)
  }
  lapply(intersect(c(-1, 1), problem$side), one)
}

# Each row's chance of lying below `q`. One on the plane counts half.
below_by_hand <- function(problem, ends, q) {
  residuals <- round(problem$y - q, 9)
  below <- (residuals < 0) + (residuals == 0) / 2
  for (end in ends) {
    beyond <- end$beyond(q, end$p)
    own <- problem$side == end$sign
    below[own] <- (if (end$sign > 0) 1 - beyond else beyond)[own]
  }
  below
}

# How far the equation is from holding at `beta`, in standard deviations of its
# sum, once the rows on the plane have taken the sides that suit it best.
equation_error <- function(problem, ends, tau, beta) {
  q <- c(problem$x %*% beta)
  wx <- problem$weights * problem$x
  sum <- crossprod(wx, tau - below_by_hand(problem, ends, q))
  on_plane <- t(wx[problem$side == 0 & abs(problem$y - q) < 1e-9, , drop = FALSE])
  if (ncol(on_plane) > 0) {
    sum <- sum - on_plane %*% pmin(pmax(qr.solve(on_plane, sum), -0.5), 0.5)
  }
  sqrt(c(crossprod(sum, solve(crossprod(wx), sum))) / tau / (1 - tau))
}

# The parts of the covariance at one quantile, for the kernel's `width`.
parts_by_hand <- function(problem, ends, tau, beta, width) {
  x <- problem$x
  w <- problem$weights
  q <- c(x %*% beta)
  below <- function(q, ends) below_by_hand(problem, ends, q)
  on_plane <- problem$side == 0 & abs(problem$y - q) < 1e-9
  # By parts, the mean of a kernel is that of its slope times the distribution.
  points <- (1:400 - 200.5) / 200
  smoothed <- rowMeans(sapply(points, function(u) 3 * u * below(q + u * width, ends))) / width
  kernel <- 0.75 * pmax(0, 1 - ((problem$y - q) / width)^2) / width
  densities <- ifelse(problem$side == 0, kernel * ifelse(on_plane, 0.25, 1), smoothed)
  scores <- w * (tau - below(q, ends)) * x
  pulls <- numeric(length(q))
  for (j in seq_along(ends)) {
    total <- function(p) {
      ends[[j]]$p <- p
      crossprod(w * x, below(q, ends))
    }
    scores <- scores - ends[[j]]$influence %*% t(differences(total, ends[[j]]$p))
    own <- problem$side == ends[[j]]$sign
    pulls[own] <- (w * ends[[j]]$stretch(q))[own]
  }
  leverages <- rowSums((x %*% MASS::ginv(crossprod(x, pulls * x))) * x)
  list(curvature = crossprod(x, w * densities * x), densities = w * densities,
       scores = scores, coin = w * on_plane * x / 2,
       stretches = 0.5 * ifelse(pulls > 0, sqrt(pulls / leverages), 0) * x)
}

# Uneven errors around a line, with weights, on which each kind of limit hides many rows.
tail_problems <- function(n = 400) {
  withr::local_seed(1)
  x <- cbind(one = 1, x = runif(n, -1, 1), dummy = rbinom(n, 1, 0.4))
  latent <- c(x %*% c(0.2, 1, 0.5) + exp(0.3 * x[, 2]) * rt(n, 8) * 0.6)
  weights <- rexp(n) + 0.2
  list(
    right = tail_problem(x, latent, right = 0.9),
    left = tail_problem(x, latent, left = 0, weights = weights),
    both = tail_problem(x, latent, -0.2, 0.9, weights),
    by_row = tail_problem(x, latent, right = runif(n, 0, 2)),
    skewed = tail_problem(x, exp(2.5 * latent), right = 14, weights = weights),
    widening = tail_problem(x, 2.5 * x[, 2] + exp(x[, 2]) * rnorm(n) / 3, right = 0.3),
    detected = tail_problem(x, exp(2.5 * latent), left = 1),
    no_constant = tail_problem(cbind(a = x[, 2] + 1.5, b = x[, 3]), latent + 1, right = 1.8)
  )
}
