// Lays out the manager's invoice.

#import "letter.typ": *

#show: house.with(
  data.fund + ": " + say("Fee invoice") + ", " + data.span,
  numbered: true,
  header: running-head(say("Fee invoice") + ", " + data.span),
)

#let pages = {
  masthead(say("Fee invoice"), data.span)
  let money(label) = label + ", " + data.currency
  headlines(
    (money(say("Fell due")), data.due, if data.provisional { say("provisional") } else { say("in the period") }),
    (money(say("Still owed")), data.owed, say("on {date}", date: data.last)),
    (money(say("Accrued")), data.accrued, say("not yet due")),
  )
  block(above: 14pt, grid(
    columns: (auto, 1fr), column-gutter: 12pt, row-gutter: 7pt, align: bottom,
    ..data.parties.map(((label, words)) => (aside(label), user-text(words))).flatten(),
  ))
  for part in data.parts {
    let note = if part.note != "" { part.note }
    block(above: 16pt, breakable: part.lines.len() > 12, {
      section(part.title, note: amounts)
      if part.headings == () {
        pairs(part.lines, total: true)
        notes(note)
      } else {
        let rows = part.lines.map(((label, ..rest)) => (user-text(label), ..rest))
        figures(("", ..part.headings), rows.slice(0, -1), total: rows.last(), text-column: 0, after: note)
      }
    })
  }
}

#if data.parts.map(part => part.lines.len()).sum() > 30 { pages } else { one-page(pages) }
