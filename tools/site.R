# Builds the pkgdown site in docs/, and fails if a link within it leads nowhere. It needs no network.

options(pkgdown.internet = FALSE)
unlink("docs", recursive = TRUE)
pkgdown::build_site(install = FALSE, new_process = FALSE, preview = FALSE)

files <- list.files("docs", "[.]html$", recursive = TRUE, full.names = TRUE)

# The README links to the sources of the vignettes and to NEWS.md, which the site has under other names.
# GitHub also needs a backslash before a bar in a table, which pandoc would show.
home <- gsub("\\|", "|", readLines("docs/index.html"), fixed = TRUE)
home <- gsub("href=\"vignettes/([a-z]+)[.]Rmd", "href=\"articles/\\1.html", home)
writeLines(gsub("href=\"NEWS[.](md|html)", "href=\"news/index.html", home), "docs/index.html")

pages <- stats::setNames(lapply(files, xml2::read_html), normalizePath(files))
values <- function(page, path) xml2::xml_text(xml2::xml_find_all(page, path))
anchors <- lapply(pages, values, "//@id")

# The links of the page in `file` whose file or anchor is missing. Those to other sites are not followed.
broken_links <- function(file) {
  links <- unique(values(pages[[file]], "//@href | //@src"))
  links <- links[!grepl("^([a-z]+:|//|#$)", links)]
  paths <- sub("[#?].*", "", links)
  targets <- normalizePath(ifelse(paths == "", file, file.path(dirname(file), paths)), mustWork = FALSE)
  has_anchor <- function(link, target) {
    !grepl("#", link, fixed = TRUE) || utils::URLdecode(sub(".*#", "", link)) %in% anchors[[target]]
  }
  works <- file.exists(targets) & as.logical(Map(has_anchor, links, targets))
  sprintf("%s: %s", basename(file), links[!works])
}

broken <- unlist(lapply(names(pages), broken_links))
writeLines(c(broken, paste(length(pages), "pages,", length(broken), "broken links")))
quit(status = length(broken) > 0)
