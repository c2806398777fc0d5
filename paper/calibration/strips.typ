#import "../results.typ": *

= The strips

#for name in logic.maps { figures(name) }
