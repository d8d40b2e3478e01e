// The look that both documents share. Every string in `data` is shown as it is, never evaluated.

#let data = json(bytes(sys.inputs.data))

#let navy = rgb("#16324f")
#let gold = rgb("#a9823c")
#let grey = rgb("#5d6773")
#let hairline = 0.4pt + rgb("#d3d8de")
#let tint = rgb("#f2f4f7")
#let body-width = 210mm - 2 * 17mm

#let aside(body) = text(size: 0.86em, fill: grey, body)
#let caption(body) = text(size: 0.76em, fill: grey, tracking: 0.07em, upper(body))
#let absent(body) = block(width: 100%, fill: tint, inset: 8pt, text(fill: grey, emph(body)))

// Users' text may have a word too long for any line, so such a word can break anywhere.
#let theirs(words) = {
  show regex("\S{25,}"): word => word.text.clusters().map(box).join()
  words
}

// One line, made smaller if it is too wide: a figure never wraps or loses a digit.
#let squeezed(body) = layout(room => {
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

#let masthead(kind, when) = block(width: 100%, below: 0pt, fill: navy, inset: (x: 14pt, y: 14pt), {
  set text(fill: white)
  let letters = data.fund.clusters().len()
  let size = if letters <= 40 { 23pt } else if letters <= 90 { 16pt } else { 13pt }
  text(size: 8pt, fill: rgb("#e2c68f"), tracking: 0.14em, upper(kind))
  h(1fr)
  text(size: 10.5pt, when)
  block(above: 10pt, par(leading: 0.4em, text(size: size, theirs(data.fund))))
})

// A row of (caption, figure, note).
#let headlines(..cells) = block(width: 100%, above: 0pt, fill: tint, inset: (y: 10pt), grid(
  columns: (1fr,) * cells.pos().len(), inset: (x: 14pt),
  stroke: (x, _) => if x > 0 { (left: hairline) },
  ..cells.pos().map(((label, value, note)) => stack(
    spacing: 6pt,
    caption(label),
    text(size: 17pt, fill: navy, squeezed(if value == none [–] else { value })),
    aside(note),
  )),
))

// Labels on the left and figures on the right. With `total`, the last pair is the result.
#let pairs(rows, total: false, pad: 3.4pt, columns: (1fr, auto)) = table(
  columns: columns, align: (left, right), inset: (x, _) => (left: x * 8pt, right: 0pt, y: pad),
  stroke: (_, y) => if total and y == rows.len() - 1 { (top: 0.6pt + navy) } else {
    (top: if y > 0 { hairline })
  },
  ..rows.enumerate().map(((y, row)) => {
    row.map(cell => if total and y == rows.len() - 1 { strong(cell) } else { cell })
  }).flatten(),
)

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

#let house(title, header: none, numbered: false, body) = {
  set document(title: title, date: none)
  set text(
    font: ("Libertinus Serif", "DejaVu Sans"), fallback: false, size: 9.6pt, fill: rgb("#1c232b"),
    number-type: "lining", number-width: "tabular", ligatures: false, hyphenate: false,
  )
  set par(leading: 0.5em, spacing: 0.8em)
  set strong(delta: 200)
  set table.cell(breakable: false)
  show heading: it => text(size: 11.5pt, weight: "semibold", fill: navy, it.body)
  set page(
    paper: "a4", margin: (x: 17mm, top: 16mm, bottom: 21mm), header: header,
    footer: context block(width: 100%, stroke: (top: hairline), inset: (top: 5pt), {
      set text(size: 7.2pt, fill: grey)
      [Log position #data.footer.seq, hash #data.footer.hash]
      if numbered [#h(1fr) Page #counter(page).display() of #counter(page).final().first()]
      linebreak()
      [To produce this document again: #data.footer.flags]
    }),
  )
  body
}
