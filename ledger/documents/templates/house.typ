// Sets the style that all documents share. Every string in `data` is shown as it is, never evaluated.

#let data = json(bytes(sys.inputs.data))

// Translates a message, as in say("Page {n}", n: 2). It returns a string unless an argument is
// content. `sense` is the catalogue's context.
#let say(english, sense: "", ..arguments) = {
  let words = data.house.words.at(sense + "|" + english, default: english)
  let after-stop = false
  for (place, part) in words.split(regex("[{}]")).enumerate() {
    if calc.odd(place) {
      let value = arguments.named().at(part)
      after-stop = type(value) == str and value.ends-with(".")
      if type(value) == int { str(value) } else { value }
    } else if after-stop { part.trim(".", at: start, repeat: false) } else { part }
  }
}

#let navy = rgb("#16324f")
#let gold = rgb("#a9823c")
#let grey = rgb("#5d6773")
#let hairline = 0.4pt + rgb("#d3d8de")
#let tint = rgb("#f2f4f7")
#let body-width = 210mm - 2 * 17mm

#let aside(body) = text(size: 0.86em, fill: grey, body)
#let caption(body) = text(size: 0.76em, fill: grey, tracking: 0.07em, upper(body))
#let absent(body) = block(width: 100%, fill: tint, inset: 8pt, text(fill: grey, emph(body)))

// Shows a user's text. A word in it may be too long for any line, so it can break anywhere.
#let user-text(words) = {
  show regex("\S{25,}"): word => word.text.clusters().map(box).join()
  words
}

// Sets one line, smaller if it is too wide, so that a figure never wraps or loses a digit.
#let fit-width(body) = layout(room => {
  let width = measure(body).width
  if width <= room.width { body } else { text(size: 0.99em * (room.width / width), body) }
})

#let section(title, note: none) = block(
  width: 100%, above: 16pt, below: 6pt, sticky: true,
  stroke: (bottom: 0.7pt + navy), inset: (bottom: 4pt),
  grid(
    columns: (auto, 1fr), column-gutter: 8pt, align: (left + bottom, right + bottom),
    heading(title), aside(note),
  ),
)

#let letterhead = if data.house.letterhead != none {
  let logo = json(bytes(sys.inputs.logo))
  block(below: 9pt, grid(
    columns: (auto, 1fr), column-gutter: 16pt, align: (left + horizon, right + horizon),
    if logo != none {
      context {
        let drawn = image.with(bytes(logo))
        let is-wide = measure(drawn(height: 13mm)).width > 55mm
        if is-wide { drawn(width: 55mm) } else { drawn(height: 13mm) }
      }
    },
    {
      text(fill: navy, strong(user-text(data.house.letterhead.administrator)))
      linebreak()
      aside(user-text(data.house.letterhead.address))
    },
  ))
}

// Sets the top of a first page. `data.fund` is the name, and `data.subtitle` any class or ISIN.
#let masthead(kind, when, subtitle: data.at("subtitle", default: "")) = {
  letterhead
  block(width: 100%, below: 0pt, fill: navy, inset: (x: 14pt, y: 14pt), {
    set text(fill: white)
    let letters = data.fund.clusters().len()
    let size = if letters <= 40 { 23pt } else if letters <= 90 { 16pt } else { 13pt }
    grid(
      columns: (1fr, auto), column-gutter: 12pt, align: bottom,
      text(size: 8pt, fill: rgb("#e2c68f"), tracking: 0.14em, upper(kind)), text(size: 10.5pt, when),
    )
    block(above: 10pt, par(leading: 0.4em, text(size: size, user-text(data.fund))))
    if subtitle != "" { block(above: 9pt, user-text(subtitle)) }
  })
}

// Sets a row of key figures, each given as (caption, figure, note).
#let headlines(..cells) = block(width: 100%, above: 0pt, fill: tint, inset: (y: 10pt), grid(
  columns: (1fr,) * cells.pos().len(), inset: (x: if cells.pos().len() > 3 { 10pt } else { 14pt }),
  stroke: (x, _) => if x > 0 { (left: hairline) },
  ..cells.pos().map(((label, value, note)) => stack(
    spacing: 6pt,
    // Every caption gets the height of the tallest, so that the figures stand level.
    layout(room => {
      let heights = cells.pos().map(each => measure(caption(each.first()), width: room.width).height)
      block(height: calc.max(..heights), align(bottom, caption(label)))
    }),
    text(size: 17pt, fill: navy, fit-width(if value == none [–] else { value })),
    aside(note),
  )),
))

// Sets labels on the left and figures on the right. With `total`, the last pair is the result.
#let pairs(rows, total: false, pad: 3.4pt, columns: (1fr, auto)) = table(
  columns: columns, align: (left, right), inset: (x, _) => (left: x * 8pt, right: 0pt, y: pad),
  stroke: (_, y) => if total and y == rows.len() - 1 { (top: 0.6pt + navy) } else {
    (top: if y > 0 { hairline })
  },
  ..rows.enumerate().map(((y, row)) => {
    row.map(cell => if total and y == rows.len() - 1 { strong(cell) } else { cell })
  }).flatten(),
)

// Shows a chart from charts.py, and sets its labels.
#let chart(drawn, height) = context {
  let label(words) = text(size: 7.6pt, fill: grey, words)
  let gutter = calc.max(..drawn.levels.map(((_, words)) => measure(label(words)).width)) + 5pt
  block(width: 100%, breakable: false, inset: (left: gutter, top: 5pt, bottom: 12pt), {
    box(width: 100%, height: height, {
      image(bytes(drawn.svg), format: "svg", width: 100%, height: 100%, fit: "stretch")
      for (at, words) in drawn.levels {
        let level = box(width: gutter - 5pt, align(right, label(words)))
        place(bottom + left, dx: -gutter, dy: 2.4pt - at * height, level)
      }
      place(bottom, line(length: 100%, stroke: 0.5pt + grey))
      for (at, words) in drawn.dates {
        place(top + left, dx: at * 100%, dy: height, {
          place(line(length: 2.5pt, angle: 90deg, stroke: 0.5pt + grey))
          let (shift, side) = if at > 0.96 { (-80pt, right) } else { (-40pt, center) }
          place(dx: shift, dy: 5.5pt, box(width: 80pt, align(side, label(words))))
        })
      }
    })
  })
}

#let foot(numbered) = block(width: body-width, stroke: (top: hairline), inset: (top: 5pt), {
  set text(size: 7.2pt, fill: grey)
  let sender = data.house.letterhead
  if sender != none and sender.legal_footer != "" { block(below: 5pt, user-text(sender.legal_footer)) }
  say("Log position {seq}, hash {hash}", seq: data.house.seq, hash: data.house.short_hash)
  if numbered {
    h(1fr)
    context say("Page {n} of {all}", n: counter(page).get().first(), all: counter(page).final().first())
  }
})

// Sets up the page, the type and the PDF's metadata.
#let house(title, header: none, numbered: false, body) = {
  let sender = data.house.letterhead
  set document(
    title: title, date: none, author: if sender == none { () } else { sender.administrator },
    description: data.house.flags, keywords: data.house.hash,
  )
  set text(
    font: ("Libertinus Serif", "DejaVu Sans"), fallback: false, size: 9.6pt, fill: rgb("#1c232b"),
    number-type: "lining", number-width: "tabular", ligatures: false, hyphenate: false,
    lang: data.house.language,
  )
  set par(leading: 0.5em, spacing: 0.8em)
  set strong(delta: 200)
  set table.cell(breakable: false)
  show heading: it => text(size: 11.5pt, weight: "semibold", fill: navy, it.body)
  context {
    set page(
      paper: "a4", margin: (x: 17mm, top: 16mm, bottom: 16mm + measure(foot(false)).height),
      header: header, footer: foot(numbered), footer-descent: 5mm,
    )
    body
  }
}
