// Holds the parts that statements, contract notes and invoices share.

#import "house.typ": *

#let amounts = say("amounts in {currency}", currency: data.currency)

// Returns the cells, or none of them if the fund's documents leave units out.
#let of-units(..cells) = if data.has_units { cells.pos() } else { () }

#let running-head(words) = context if counter(page).get().first() > 1 {
  set text(size: 7.6pt, fill: grey)
  grid(columns: (1fr, auto), column-gutter: 12pt, fit-width(data.header), words)
}

#let addressee() = {
  section(say("Investor"))
  v(3.4pt)
  if data.name != none {
    block(below: 7pt, text(size: 11.5pt, strong(user-text(data.name))))
    block(below: 10pt, data.address.map(user-text).join(linebreak()))
  }
  [#caption(say("Account", sense: "an investor's id")) #h(3pt) #user-text(data.investor)]
}

#let notes(..sentences) = {
  let given = sentences.pos().filter(each => each != none)
  if given != () { block(above: 6pt, breakable: false, aside(given.join(" "))) }
}

// Sets a table of figures, in type small enough for the longest of them. The column at
// `text-column` holds text that wraps, and a heading wraps between its words. No page gets fewer than
// `kept` of its rows, and `after` stays with the last.
#let figures(headings, rows, total: none, left-aligned: 1, text-column: none, after: none) = {
  set text(size: 8.8pt)
  let kept = 4
  let all = rows + if total != none { (total.map(strong),) }
  let head(words) = text(size: 0.88em, fill: grey, words)
  context {
    let heading-width(words) = calc.max(
      measure(head(words)).width * 0.6,
      ..words.split(" ").map(word => measure(head(word)).width),
    )
    let widths = range(headings.len()).map(x => {
      let widest = calc.max(heading-width(headings.at(x)), ..all.map(row => measure(row.at(x)).width))
      if x == text-column { calc.min(widest, 104pt) } else { widest } + 10pt
    })
    set text(size: calc.min(1, body-width / widths.sum()) * 1em)
    let count = all.len() + if after != none { 1 }
    // A cell that may not break holds the rows that it spans together.
    let held(span) = table.cell(rowspan: span, breakable: false, stroke: none, inset: 0pt)[]
    let tail = kept + count - rows.len()
    let binding(y) = if count < kept + tail {
      if y == 0 { (held(count),) }
    } else if y == 0 { (held(kept),) } else if y == count - tail { (held(tail),) } else if (
      y >= kept and y < count - tail
    ) { (held(1),) }
    table(
      columns: (0pt, ..widths.map(width => width / 1pt * 1fr)),
      align: (x, y) => (if x <= left-aligned { left } else { right }) + if y == 0 { bottom } else { top },
      inset: (x, _) => (y: 3.2pt, left: if x > 1 { 7pt } else { 0pt }, right: 0pt),
      stroke: (_, y) => (top: if y > all.len() { none } else if y > rows.len() { 0.6pt + navy } else if y > 0 { hairline }),
      table.header([], ..headings.map(head)),
      ..all.enumerate().map(((y, row)) => binding(y) + row).flatten(),
      ..if after != none {
        (table.cell(colspan: headings.len(), align: left, inset: (top: 6pt), text(size: 9.6pt, aside(after))),)
      },
    )
  }
}

// Sets one of a unit fund's tables of parcels, if it has any line.
#let parcels(given) = if given != none {
  section(given.title, note: amounts)
  figures(given.headings, given.rows, total: given.total, left-aligned: given.dates, after: given.note)
}

#let fees-borne = say("The class paid the fees, and its price is after them. Those shown are the part that your units bore; no units were taken from you.")

// Sets a document smaller until it fits on one page.
#let one-page(body) = layout(room => {
  let scaled(factor) = block(width: room.width / factor, body)
  let factor = range(100, 40, step: -3).map(n => n / 100).find(factor => {
    measure(scaled(factor)).height * factor <= room.height
  })
  if factor == none { body } else { scale(factor * 100%, origin: top + left, reflow: true, scaled(factor)) }
})
