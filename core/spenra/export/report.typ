#opening
#block(above: 2.6mm, statements(data.statements))
#block(above: 2.6mm, picture(data.overview))
#v(1fr)
#closing
#pagebreak(weak: true)

#if data.continued.len() > 0 [
  = Continued from the first page
  #statements(data.continued)
]

#if data.brief != none [
  = The verdicts of each period
  #numbers(data.brief, size: 6.8pt, columns: (auto,) + (1fr,) * (data.brief.header.len() - 1))
]

#for faint in data.faints [
  #block(breakable: false, above: 1.35em)[
    = #faint.title
    #picture(faint.close_up)
  ]
  #if faint.strip != none { picture(faint.strip) }
  #block(breakable: false, grid(
    columns: (1fr, 1fr), column-gutter: 7mm,
    [#numbers(faint.basis, size: 7pt, columns: (auto, 1fr)) #aside(faint.note)],
    if faint.classes != none [#numbers(faint.classes, size: 6.6pt, columns: (auto, 1fr)) #aside(data.classes_note)],
  ))
]
#aside(data.faints_note)

#if data.symptoms != none [
  = At each symptom
  #numbers(data.symptoms, size: 7pt, gap: 1em, tight: 0.3em, breakable: data.symptoms.rows.len() > 12)
]

#for test in data.reflex_tests [
  #block(breakable: false, above: 1.35em)[
    = #test.title
    #picture(test.close_up)
    #grid(
      columns: (1fr, 1fr), column-gutter: 7mm,
      if test.readings != none { numbers(test.readings, size: 7pt, tight: 0.28em, columns: (auto, 1fr)) },
      text(7pt, list(spacing: 0.7em, ..test.sentences)),
    )
  ]
]
#aside(data.reflex_tests_note)

#if data.minutes != none [
  = By the minute
  #let count = data.minutes.header.len()
  #numbers(data.minutes, size: 6.8pt, gap: 0.8em, tight: 0.26em, columns: (auto,) * (count - 1) + (1fr,))
  #aside(data.minutes_note)
]

#block(breakable: false, above: 1.35em)[
  = #data.headline_title
  #numbers(data.headline)
  #aside(data.headline_note)
  #text(6.8pt, cautions(data.headline_cautions))
]
#pictures(data.overlays)

#if data.segments != none [
  = Segments
  #numbers(data.segments, size: 6.8pt, columns: (1.5fr, auto, auto) + range(3, data.segments.header.len()).map(
    at => if at in data.segments.wide_columns { 31mm } else { 1fr },
  ))
]
