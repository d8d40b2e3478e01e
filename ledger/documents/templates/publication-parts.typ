// Holds the parts that the factsheet and the methods' reports share.

#import "house.typ": *

#let title = (data.fund, data.kind, data.when).join(" · ")

#let banner = if data.at("warning", default: "") != "" {
  block(width: 100%, above: 0pt, below: 0pt, inset: (x: 14pt, y: 9pt), fill: rgb("#f6ecd9"), strong(data.warning))
}

#let risk-scale(risk) = {
  grid(
    columns: (1fr,) * 7, column-gutter: 2pt, rows: 19pt, align: center + horizon,
    ..range(1, 8).map(class => if class == risk.class {
      grid.cell(fill: navy, text(fill: white, size: 12pt, strong(str(class))))
    } else {
      grid.cell(fill: tint, text(fill: grey, str(class)))
    }),
  )
  block(above: 4pt, below: 7pt, text(size: 7.2pt, fill: grey, grid(
    columns: (1fr, 1fr), column-gutter: 8pt, align: (left, right),
    say("Lower risk, typically lower reward"), say("Higher risk, typically higher reward"),
  )))
  aside(user-text(risk.note))
}

#let closing = block(above: 12pt, width: 100%, aside({
  for (place, note) in data.footnotes.enumerate(start: 1) {
    block(spacing: 4pt, str(place) + ") " + user-text(note))
  }
  block(above: 8pt, data.closing)
}))

// Returns the scale at which `body`, set wider, fits the page, or none if under `least` percent.
#let fitting(body, page, least) = range(100, least, step: -3).map(n => n / 100).find(factor => {
  measure(block(width: page.width / factor, body)).height * factor <= page.height
})

// Scales `body` down until it fits on one page, however small that makes it.
#let on-one-page(body, page) = {
  let factor = fitting(body, page, 60)
  let width = page.width / if factor == none { 0.6 } else { factor }
  let laid = block(width: width, breakable: false, body)
  if factor == none { factor = page.height / measure(laid).height }
  place(top + left, scale(factor * 100%, reflow: true, laid))
}
