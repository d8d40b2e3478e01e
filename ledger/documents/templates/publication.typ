// Lays out a method's report: tables, and perhaps the risk scale.

#import "house.typ": *
#import "publication-parts.typ": *

#show: house.with(title, numbered: true, header: context if counter(page).get().first() > 1 {
  aside(fit-width(title))
})

#let kept-together = 5 // a table's last rows, so that no page has only a line or two

// A footnote's mark hangs in the gutter, and the digits above and below it stay in line.
#let cell(given) = if type(given) == str { given } else {
  box({
    given.text
    place(top + left, dx: 100% + 1pt, dy: -2pt, box(width: 40pt, text(size: 6pt, fill: grey, given.marks)))
  })
}

#let figures(given, ending) = {
  let (rows, count) = (given.rows, given.head.len())
  let is-dense = given.at("is_dense", default: false)
  let held = calc.max(0, rows.len() - kept-together)
  let is-marked = rows.flatten().any(each => type(each) != str and each.marks != "")
  let for-marks = if is-marked and not is-dense { 14pt } else { 0pt }
  let width = (19%, 16%, 14%, 12.5%, 12%, 11.5%, 10%).at(count - given.labels - 1, default: 0%)
  section(given.title, note: given.note)
  set text(size: if is-dense { 0.84em } else { 1em })
  table(
    // The first column is empty: its one tall cell keeps the last rows on one page.
    columns: (0pt, ..if is-dense { (auto, ..(1fr,) * (count - 1)) } else {
      (1fr, ..(auto,) * (given.labels - 1), ..(width,) * (count - given.labels - 1), width + for-marks)
    }),
    align: (x, y) => (if x <= given.labels { left } else { right }) + (if y == 0 { bottom } else { top }),
    inset: (x, _) => (
      left: if x <= 1 { 0pt } else if is-dense { 1pt } else { 6pt },
      right: if x == count { for-marks } else { 0pt }, y: 4.6pt,
    ),
    stroke: (_, y) => (top: if 0 < y and y <= rows.len() { hairline }),
    // A column of dates keeps its width when it has none.
    table.header([], ..given.head.enumerate().map(((x, each)) => stack(
      box(width: if 0 < x and x < given.labels { 44pt } else { 0pt }), aside(each),
    ))),
    ..rows.enumerate().map(((y, row)) => (
      ..if y < held { ([],) } else if y == held {
        (table.cell(rowspan: rows.len() - held + 1, []),)
      },
      ..row.enumerate().map(((x, each)) => if x < given.labels { each } else { fit-width(cell(each)) }),
    )).flatten(),
    table.cell(colspan: count, inset: 0pt, align: left, if ending != none {
      set text(size: 9.6pt)
      pad(top: 12pt, ending)
    }),
  )
}

#let body = {
  masthead(data.kind, data.when)
  banner
  for (place, each) in data.blocks.enumerate(start: 1) {
    let ending = if place == data.blocks.len() { closing }
    if each.kind == "table" { figures(each, ending) } else {
      block(breakable: false, above: 16pt, {
        section(each.title)
        risk-scale(each)
        ending
      })
    }
  }
}

// What is a little too long for one page is set smaller, rather than run on to a second.
#context {
  let margin = page.margin
  let room = (width: body-width, height: page.height - margin.top - margin.bottom)
  if fitting(body, room, 80) == none { body } else { on-one-page(body, room) }
}
