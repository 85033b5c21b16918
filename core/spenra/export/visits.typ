#facts(data.visits, 1)
#cautions(data.warnings)

= Summary
#data.differences
#numbers(data.summary, columns: (56mm, 1fr, 1fr))
#picture(data.traces)
#aside[The rate is over 10 s, the pressure over 5 s, and the entropy rate is its windowed mean.]

#if data.findings != none [
  #pagebreak(weak: true)
  = Findings
  #numbers(data.findings, size: 6.8pt, columns: (50mm, 1fr, 1fr))
]

#block(breakable: false, above: 1.35em)[
  = Like for like
  #numbers(data.measures, size: 6.8pt, columns: (50mm, 1fr, 1fr, 1.4fr))
  #aside(data.note)
]

#criteria(data.definitions)
