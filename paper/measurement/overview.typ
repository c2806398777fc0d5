#import "../results.typ": *

// What must be read before the result. It stands first, so that it is always on the first page.
#let notice(colour, body) = block(
  width: 100%, inset: (x: 8pt, y: 6pt), spacing: 5pt,
  fill: colour.lighten(90%), stroke: (left: 2.5pt + colour), body,
)
#let alarm = rgb("#B2182B")
#let caution = rgb("#C77C02")
#let named(names) = names.join(", ", last: " and ")

#if logic.is_simulated {
  notice(rgb("#0173B2"))[
    *The data are simulated.* Nothing here is a measurement of real showers.
    #if logic.has_truth [The truth of the simulation stands beside the result.]
  ]
}
#if logic.failed_checks != () {
  notice(alarm)[
    *#logic.failed_checks.len() of the #n.checks checks failed:* #named(logic.failed_checks). The
    result may be wrong by more than its errors. #tab-ref("checks") says what was found.
  ]
}
#if logic.notes != () {
  notice(alarm)[
    *The analysis gave #counted("warnings", "warning").* The result may be wrong by more than its
    errors, even where the checks have passed. Read the #link(<warnings>)[list under
    #tab-ref("checks")] before you quote it.
  ]
}
#if logic.unknown_errors != () {
  notice(caution)[
    *The systematic error is incomplete.* It lacks what is unknown: the error of the
    #named(logic.unknown_errors) (#tab-ref("errors")).
  ]
}

= Result

#let with-errors(name) = {
  n.at(name) + " (stat.)"
  let kind = if logic.unknown_errors == () { " (syst.)" } else { " (known syst.)" }
  if known(name + "_systematic") { " ± " + n.at(name + "_systematic") + kind }
}
The mean density of muons in the shower plane, #n.reference m from the axis, is described at a true
energy $E$ and a zenith angle $theta$ by the law
$ rho = rho_35 (E slash 1 thin "EeV")^b (1 + a_1 x + a_2 x^2), quad x = cos^2 theta - cos^2 35 degree. $ <law>
From #counted("showers", "shower") we find $rho_35 =$ #with-errors("density") muons per m#super[2],
and $b =$ #with-errors("index").
#if logic.has_z [
  #tab-ref("result") also has $z$, the place of $rho_35$ between a hadronic model's protons (0) and
  iron (1).
]
#if known("models_without_z") [There is no $z$ at 1 EeV for #n.models_without_z.]
#if logic.unmade_checks != () [
  Of the #n.checks checks of the data, #logic.unmade_checks.len() could not be made:
  #named(logic.unmade_checks).
] else if logic.failed_checks == () [
  All #n.checks checks of the data have passed#if logic.notes != () [, but see the warnings below].
]

#tabular("result")
#{
  show "FAILED": set text(fill: alarm, weight: "bold")
  tabular("checks")
}

#if logic.notes != () [
  #block(sticky: true)[*Warnings*] <warnings>
  #set text(9pt)
  #list(..logic.notes, ..if known("more_notes") { ([And #n.more_notes more, in `summary.txt`.],) })
]

= Data

The data are #counted("all_showers", "shower") in #counted("files", "file")#if n.runs != "0" [, from
  #counted("runs", "run")]#if n.periods != "1" [ in #n.periods periods (#tab-ref("periods"))].
#tab-ref("cuts") counts them after each cut, and `showers.csv` names the cut that removed each. A
shower with no more hits than noise counts with a density of zero, since dropping faint showers would
raise the mean.
#if n.empty_showers == "0" [None of those that are left is so faint.] else [
  This applies to #n.empty_showers of those that are left.
]

#tabular("cuts")
#tabular("periods")
