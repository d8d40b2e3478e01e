// Lays out the first pages of a year's file for the auditor: its tie-outs, and then its contents.

#import "letter.typ": *

#let title = say("The year's file for the auditor")
#show: house.with(
  data.fund + ": " + title + ", " + data.span,
  numbered: true,
  header: running-head(title + ", " + data.span),
)

#let red = rgb("#a4262c")
#let lined = table.with(inset: (x, _) => (left: if x > 0 { 9pt } else { 0pt }, right: 0pt, y: 4pt))

#masthead(title, data.span)
#headlines(
  (
    say("Tie-outs that hold"),
    str(data.tie_outs.filter(each => each.holds).len()) + " / " + str(data.tie_outs.len()),
    if data.is_closed { say("The year is closed.") } else { text(fill: red, strong(say("The year is not closed."))) },
  ),
  (say("Fell due") + ", " + data.currency, data.invoiced, say("Invoices")),
  (say("Net assets") + ", " + data.currency, data.net_assets, say("on {date}", date: data.end)),
)
#for notice in data.notices {
  block(width: 100%, above: 6pt, fill: rgb("#fff6e0"), inset: 7pt, user-text(notice))
}

#section(say("Tie-outs"), note: amounts)
#lined(
  columns: (3fr, 6fr, auto, auto), align: (left, left, right, right),
  stroke: (_, y) => (top: if y > 0 and calc.even(y) { hairline }),
  ..data.tie_outs.map(each => (
    table.cell(rowspan: 2, strong(user-text(each.subject))), each.source, each.figure,
    table.cell(rowspan: 2, {
      if each.holds { strong(say("Holds")) } else { text(fill: red, strong(say("Does not hold"))) }
      if each.differs { linebreak() + aside(say("Difference") + " " + each.difference) }
      if each.differs and each.holds { linebreak() + aside(say("rounding, up to {amount}", amount: each.tolerance)) }
    }),
    each.other_source, each.other_figure,
  )).flatten(),
)
#notes(
  say("The book was verified first: the log's chain is intact, and every figure was worked out again from nothing. The log ends in this hash:"),
  data.house.hash,
)

#pagebreak(weak: true)
#section(say("What is in this file"))
#lined(
  columns: (auto, 1fr), stroke: (_, y) => (top: if y > 0 { hairline }),
  ..data.contents.map(((name, about)) => (strong(name), about)).flatten(),
)
#notes(if data.people { say("It holds personal data.") } else {
  say("Investors appear by their ids. Their names and accounts are left out.")
})

#if data.workings != () {
  section(say("The largest fees, and a sample"), note: amounts)
  figures(
    ("workings/", say("Date"), say("Investor or class"), say("Fee")),
    data.workings.map(row => row.map(user-text)), left-aligned: 3, text-column: 2,
    after: say("The sample's seed: {seed}", seed: data.seed),
  )
}
