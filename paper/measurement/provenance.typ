#import "../results.typ": *

= Provenance

This report was made by `muonldf` #n.version, with #n.versions. Every number in it is read from the
workflow's files, and `measurement.nc` holds the result. #tab-ref("config") has the config, and
that file's attribute `settings` also has the fit's defaults.
#if n.input_files != "0" [
  #tab-ref("files") lists
  #if n.printed_files == n.input_files [the] else [the first #n.printed_files of the]
  #counted("input_files", "input file").
]
The folder `measurement/tables` has every table whole, as a CSV file.

#tabular("config")
#if n.input_files != "0" { tabular("files") }
