// The frame of a calibration's PDF. Its sections are in calibration/.
#import "page.typ": breaking-long-names, pages
#import "results.typ": *

// The keywords are the checksums of the tables, by which a later calibration knows an edited one.
#set document(title: "Calibration", keywords: facts.keywords, date: none)
#show: pages
#show: breaking-long-names
#set heading(numbering: none)
// Lines of numbers, names and paths are neither stretched nor hyphenated.
#set par(justify: false, first-line-indent: 0pt, spacing: 1em)
#set grid(columns: (18mm, 1fr), row-gutter: 0.9em)
#set list(spacing: 0.9em)

#align(center, text(15pt, weight: "bold")[Calibration])
#v(0.6em)

#for topic in facts.topics { include "calibration/" + topic + ".typ" }
