# Draws man/figures/README-plot.png: the README's fit at nine quantiles, beside Powell's and that to the true wages.

library(cqrrs)
model <- log(wage) ~ education + experience + I(experience^2)
fit <- crq_fit(model, tau = 1:9 / 10, data = cps1988, right = log(985), method = "tail")
powell <- update(fit, method = "powell")
truth <- update(powell, right = NULL)

png("man/figures/README-plot.png", 7, 3.6, "in", res = 110)
par(mar = c(4.5, 4.8, 1, 1), mgp = c(3.3, 0.8, 0))
plot(fit, terms = "education", ylim = c(0.06, 0.125), main = "", ylab = "Return to a year of education")
lines(fit$tau, coef(truth)["education", ], lty = 3, lwd = 2)
lines(fit$tau, coef(powell)["education", ], lty = 2, lwd = 2, col = "#C8551B")
legend("bottomleft", c("tail method, with its 95% band", "true wages", "Powell's estimator"), bty = "n",
       lty = c(1, 3, 2), lwd = 2, pch = c(16, NA, NA), col = c("#1B4F72", "black", "#C8551B"))
invisible(dev.off())
