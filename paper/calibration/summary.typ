#import "../results.typ": *

These values were found from the showers themselves. The faulty strips are in `mask.csv`, and each
module's values in `modules.csv`. A fit applies both with #box[`--calibration`].

#grid(..logic.findings.pairs().flatten())

= What could not be found

#if logic.missing == () [Nothing.] else { list(..logic.missing) }

= Warnings

#if logic.warnings == () [None.] else { list(..logic.warnings) }
