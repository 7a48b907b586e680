lints <- c(lintr::lint_package(), lintr::lint_dir("examples"), lintr::lint_dir("tools"))
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
