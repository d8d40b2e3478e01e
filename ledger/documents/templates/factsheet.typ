// Lays out the factsheet or, without costs and terms, the monthly report.

#import "house.typ": *
#import "publication-parts.typ": *

#show: house.with(title)

#let halves(left, right) = block(above: 16pt, grid(
  columns: (1fr, 1fr), column-gutter: 22pt, left, right,
))

#let returns = {
  section(say("Cumulative return"), note: say("distributions reinvested"))
  grid(
    columns: (1fr,) * 3, inset: (x, _) => (left: if x > 0 { 8pt } else { 0pt }, right: 5pt, y: 3pt),
    stroke: (x, _) => if x > 0 { (left: hairline) },
    ..data.returns.map(each => stack(
      spacing: 6pt,
      caption(each.label),
      text(size: 15pt, fill: navy, fit-width(each.value)),
      ..if each.yearly != none { (text(fill: navy, fit-width(each.yearly)),) },
      aside(each.note),
    )),
  )
}

#let risk = {
  section(say("Synthetic risk and reward indicator"))
  risk-scale(data.risk)
}

#let holdings = if data.holdings.rows == () {
  section(say("Ten largest holdings"))
  absent(data.holdings.note)
} else {
  section(say("Ten largest holdings"), note: data.holdings.note)
  pairs(data.holdings.rows.map(((name, share)) => (user-text(name), share)), pad: 4.2pt)
  aside(say("Shares of net assets."))
}

#let composition = if data.composition.rows == () {
  section(say("Composition"))
  absent(data.composition.note)
} else {
  let rows = data.composition.rows
  let low = calc.min(0, ..rows.map(row => row.last()))
  let span = calc.max(0.01, ..rows.map(row => row.last())) - low
  let pitch = calc.min(21pt, 150pt / rows.len())
  let bar(size) = box(width: 100%, height: pitch, {
    let fill = if size < 0 { gold } else { navy }
    let drawn = rect(width: calc.abs(size) / span * 100%, height: 60%, fill: fill)
    place(horizon + left, dx: (calc.min(size, 0) - low) / span * 100%, drawn)
    place(left, dx: -low / span * 100%, line(length: pitch, angle: 90deg, stroke: 0.5pt + grey))
  })
  section(say("Composition"), note: data.composition.note)
  let has-long-names = rows.any(row => row.first().clusters().len() > 22)
  set text(size: if rows.len() > 11 or has-long-names { 0.86em } else { 1em })
  grid(
    columns: (if has-long-names { 50% } else { auto }, 1fr, auto), column-gutter: 7pt,
    align: (left + horizon, horizon, right + horizon),
    ..rows.map(((name, share, size)) => (pad(y: 2pt, user-text(name)), bar(size), share)).flatten(),
  )
  aside(data.composition.below)
}

#let costs() = {
  section(say("Costs and turnover"), note: data.costs.span)
  pairs(data.costs.rows)
  aside(data.costs.note)
}

#let terms() = {
  section(say("Standard terms"))
  // Each line shares out its own width, as labels and terms are long in turn.
  stack(..data.terms.enumerate().map(((y, (label, words))) => grid(
    columns: (auto, 1fr), align: (left, right), inset: (x, _) => (left: x * 8pt, y: 3.4pt),
    stroke: (top: if y > 0 { hairline }), label,
    text(size: if words.contains("\n") { 0.86em } else { 1em }, user-text(words)),
  )))
}

#let sheet = {
  masthead(data.kind, data.when)
  banner
  headlines(..data.headlines)
  section(data.chart.title, note: data.chart.note)
  chart(data.chart.drawn, if data.costs == none { 75mm } else { 52mm })
  halves(returns, risk)
  halves(holdings, composition)
  if data.costs != none { halves(costs(), terms()) }
  closing
}

#layout(page => on-one-page(sheet, page))
