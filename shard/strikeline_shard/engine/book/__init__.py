"""One series' book: what rests there, who trades first, and what is displayed."""
