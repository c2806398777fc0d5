#import "../results.typ": *

= Input

#grid([Files], logic.files.join(linebreak()), [Options], logic.options.join(linebreak()))
