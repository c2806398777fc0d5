# A small study that still makes every kind of output.
events: 300
zeniths: [30]
lg_energies: [18, 18.75]
cross_check: {events: 1}
models:
  - {name: transport, source: transport, muons: 100000}
