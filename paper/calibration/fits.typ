#import "../results.typ": *

= Each fit over its data

#figures("fits")
