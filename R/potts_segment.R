#' Segment an image with a Potts prior
#'
#' Sorts the pixels of a noisy image into `k` classes. A pixel is normal with the mean and standard
#' deviation of its class, and the classes follow the Potts model of [potts_sample()] with free
#' edges, so that neighbours tend to agree. A Gibbs sampler draws the classes and their parameters
#' in turn.
#'
#' If the image has mean `m` and standard deviation `s`, a class's mean has the prior N(`m`, sd
#' `5 * s`), and its variance is inverse gamma with shape 1 and rate `(s / 100)^2`. Estimated
#' classes are numbered by increasing mean in every draw. The chains start from a k-means clustering
#' of the intensities.
#'
#' @inheritParams chain_arguments
#' @inheritParams potts_sample
#' @param image A numeric matrix of intensities. Pixels times classes times chains may come to 2^25,
#'   or 33 million.
#' @param beta How strongly neighbours agree, a number from -100 to 100. Values near 1 suit most
#'   images, and 0 classifies each pixel alone.
#' @param mean,sd The `k` means or standard deviations of the classes, if they are known. One `sd`
#'   serves for all, and several need `mean` to say which class has which.
#' @return An [mc_segmentation], which is an [mc_chain] with the variables `mean[1]`, ..., `sd[1]`,
#'   ... and `unlike`, and with each pixel's class probabilities.
#' @examples
#' truth <- 1 + (volcano > 120) + (volcano > 160)
#' noisy <- truth + rnorm(length(truth), sd = 0.5)
#' fit <- potts_segment(300, noisy, k = 3, beta = 1.2, chains = 2)
#' plot(fit)
#' mean(fit$classes == truth)
#' @export
potts_segment <- function(n, image, k, beta, mean = NULL, sd = NULL, burnin = 500, thin = 1,
                          chains = 4, ...) {
  check_dots(list(...))
  run <- check_run(n, burnin, thin, chains)
  k <- check_classes(k)
  image <- check_image(image)
  check_lattice_size(dim(image), k, run$chains, "image")
  kernel <- c(list(rows = nrow(image), columns = ncol(image), k = k, periodic = FALSE,
                   beta = check_coupling(beta)), standardise_classes(c(image), k, mean, sd))
  labels <- c(sprintf("mean[%d]", 1:k), sprintf("sd[%d]", 1:k), "unlike")
  run_chains("lattice.segment", kernel, run, labels, "Gibbs sweeps", finish = "finish_segmentation",
             advice = "Classes that overlap mix slowly: try a smaller `k` or `beta`.")
}

check_image <- function(image) {
  check_given(image)
  if (is.data.frame(image)) image <- as.matrix(image)
  if (!is.matrix(image)) {
    abort_argument("image", "a numeric matrix", image,
                   if (is.array(image)) "Average the channels of a colour image first.")
  }
  matrix(check_numbers(image), nrow(image))
}

# The pixels and the classes' first parameters, on a scale on which the image has mean 0 and sd 1.
standardise_classes <- function(pixels, k, means, sds) {
  known <- list(known_means = !is.null(means), known_sds = !is.null(sds))
  center <- mean(pixels)
  scale <- stats::sd(pixels)
  if (!isTRUE(scale > 0) && known$known_means && known$known_sds) scale <- 1
  if (!is.finite(scale) || scale == 0) {
    abort("argument", "`image` must have pixels that differ, and by less than 1e150, for its ",
          "classes to be estimated.", fields = list(argument = "image"))
  }
  pixels <- (pixels - center) / scale
  if (known$known_means) {
    means <- unname(check_numbers(means, "mean", size = k) - center) / scale
    odd <- center + scale * means[abs(means) > 1e50]
    if (length(odd) > 0) abort_argument("mean", "on the scale of `image`", odd[1])
  }
  if (known$known_sds) {
    sds <- unname(check_numbers(sds, "sd", size = c(1, k))) / scale
    odd <- sds[sds < 1e-50 | sds > 1e50]
    if (length(odd) > 0) abort_argument("sd", "above 0 and on the scale of `image`", scale * odd[1])
    if (!known$known_means && any(sds != sds[1])) {
      abort_argument("sd", "one number unless `mean` is given", sds)
    }
  }
  values <- stats::quantile(pixels, stats::ppoints(2000), names = FALSE, type = 1)
  means <- means %||% cluster_means(values, k)
  sds <- rep_len(sds %||% max(sqrt(misfit(values, sort(means))), 0.01), k)
  c(list(pixels = pixels, center = center, scale = scale, means = means, sds = sds), known)
}

nearest_mean <- function(values, means) findInterval(values, means[-1] - diff(means) / 2) + 1

misfit <- function(values, means) mean((values - means[nearest_mean(values, means)])^2)

# Lloyd's algorithm from two starts: one that suits classes of equal size, and one of equal width.
cluster_means <- function(values, k) {
  middles <- (seq_len(k) - 0.5) / k
  starts <- list(stats::quantile(values, middles, names = FALSE),
                 min(values) + middles * diff(range(values)))
  ends <- lapply(starts, function(means) {
    for (round in 1:25) {
      totals <- rowsum(cbind(values, 1), nearest_mean(values, means))
      means[as.integer(rownames(totals))] <- totals[, 1] / totals[, 2]
      means <- sort(means)
    }
    means
  })
  ends[[which.min(vapply(ends, misfit, 0, values = values))]]
}
