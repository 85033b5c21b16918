// The parts of the first page. They are measured first, so that the traces get what is left.
#let part(title, body) = grid(
  columns: (23mm, 1fr), text(7.4pt, accent, weight: "bold", upper(title)), body,
)
#let to-write-on = for _ in range(2) { block(above: 5.5mm, below: 0mm, line(length: 100%, stroke: rule)) }

#let opening = {
  set block(spacing: 2.6mm)
  facts(data.details, 2)
  block(fill: rgb("#f3f1fa"), outset: (x: 1.5mm), inset: (y: 2.2mm), radius: 1mm, part("Conclusion", {
    set text(size: 8.6pt)
    if data.response_type != "" { par(strong(wrapped(data.response_type))) }
    if data.conclusion != "" { par(wrapped(data.conclusion)) }
    if data.response_type == "" and data.conclusion == "" {
      text(7.6pt, muted, data.no_conclusion)
      to-write-on
    }
  }))
  if data.protocol != "" { part("Protocol", text(8pt, wrapped(data.protocol))) }
}

#show regex("\d[\d./]* (s|min|bpm|mmHg|nats)\b"): box // a number stays with its unit
#let statement(title, item) = block(spacing: 1.7mm, part(title, grid(
  columns: (3.6mm, 1fr),
  text(if item.mark == "▲" { alert } else { muted }, item.mark),
  text(item.size * 1pt)[#if item.lead != "" { strong(wrapped(item.lead)) } #wrapped(item.text)],
)))
#let statements(items) = for (at, item) in items.enumerate() {
  statement(if at == 0 or items.at(at - 1).part != item.part { item.part } else { "" }, item)
}

#let closing = {
  aside(data.under_the_traces)
  block(breakable: false, above: 9mm, grid(
    columns: (2fr, 1fr), column-gutter: 8mm, row-gutter: 1mm,
    line(length: 100%, stroke: 0.5pt + muted), line(length: 100%, stroke: 0.5pt + muted),
    text(6.8pt, muted)[Signature #data.clinician], text(6.8pt, muted)[Date],
  ))
}
