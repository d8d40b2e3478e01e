#import "house.typ": *

#show: house.with(data.fund + ": monthly factsheet, " + data.month)

#let halves(left, right) = block(above: 16pt, grid(
  columns: (1fr, 1fr), column-gutter: 22pt, left, right,
))

#let returns = {
  section("Cumulative returns", note: [after fees, distributions reinvested])
  grid(
    columns: (1fr,) * 3, inset: (x, _) => (left: if x > 0 { 8pt } else { 0pt }, right: 5pt, y: 3pt),
    stroke: (x, _) => if x > 0 { (left: hairline) },
    ..data.returns.map(each => stack(
      spacing: 6pt,
      caption(each.label),
      text(size: 15pt, fill: navy, squeezed(if each.value == none [–] else { each.value })),
      aside(each.note),
    )),
  )
}

#let risk = {
  section("Risk and reward")
  grid(
    columns: (1fr,) * 7, column-gutter: 2pt, rows: 19pt, align: center + horizon,
    ..range(1, 8).map(class => if class == data.risk.class {
      grid.cell(fill: navy, text(fill: white, size: 12pt, strong(str(class))))
    } else {
      grid.cell(fill: tint, text(fill: grey, str(class)))
    }),
  )
  block(above: 4pt, below: 7pt, text(size: 7.2pt, fill: grey)[
    Lower risk, typically lower reward #h(1fr) Higher risk, typically higher reward
  ])
  aside(data.risk.note)
}

#let holdings = if data.holdings.rows == () {
  section("Ten largest holdings")
  absent(data.holdings.note)
} else {
  section("Ten largest holdings", note: data.holdings.note)
  pairs(data.holdings.rows.map(((name, share)) => (theirs(name), share)), pad: 4.2pt)
}

#let composition = if data.composition.rows == () {
  section("Composition")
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
  section("Composition", note: data.composition.note)
  let is-wordy = rows.any(row => row.first().clusters().len() > 22)
  set text(size: if rows.len() > 11 or is-wordy { 0.86em } else { 1em })
  grid(
    columns: (if is-wordy { 50% } else { auto }, 1fr, auto), column-gutter: 7pt,
    align: (left + horizon, horizon, right + horizon),
    ..rows.map(((name, share, size)) => (pad(y: 2pt, theirs(name)), bar(size), share)).flatten(),
  )
  aside[Shares of net assets, which need not add up to the whole. #data.composition.rest]
}

#let costs = {
  section("Costs and turnover", note: data.costs.span)
  pairs(data.costs.rows.map(((label, value)) => (label, if value == none [–] else { value })))
  aside(data.costs.note)
}

#let sheet = {
  masthead("Monthly factsheet", data.month)
  let (price, assets) = data.headlines
  headlines(
    ("Unit price, " + data.currency, price.value, price.note),
    ("Net assets, " + data.currency, assets.value, assets.note),
    ("Inception", data.inception, [the first unit price]),
  )
  section("Unit price", note: [#data.currency, #data.chart_span])
  chart(data.chart, 58mm)
  halves(returns, risk)
  halves(holdings, composition)
  halves(costs, {
    section("Standard terms")
    pairs(data.terms, columns: (auto, 1fr))
  })
  block(above: 12pt, aside[
    #if data.provisional [
      *Provisional:* the month's last valuation day is not a fee day, so the price, net assets and
      the figures drawn from them are after fees that are accrued and may still change.
    ]
    Past performance is no guide to future returns. The price is that of a unit held since launch on
    the standard terms, and leaves out entry and exit charges; each investor's own return differs.
  ])
}

// Always one page: a sheet that is too tall is set wider, and scaled down to the page.
#layout(page => {
  let laid(factor) = block(width: page.width / factor, breakable: false, sheet)
  let fits(factor) = measure(laid(factor)).height * factor <= page.height
  let factor = range(100, 60, step: -3).map(percent => percent / 100).find(fits)
  if factor == none { factor = page.height / measure(laid(1)).height }
  place(top + left, scale(factor * 100%, reflow: true, laid(factor)))
})
