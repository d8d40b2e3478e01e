// Lays out what an investor paid in a year, with a part for each class.

#import "letter.typ": *

#let title = say("Costs and charges")
#show: house.with(
  data.fund + ": " + title + ", " + data.investor,
  numbered: true,
  header: running-head(title + ", " + data.span),
)

#let performance-fee(stake) = {
  section(say("From the mark to the performance fee"), note: amounts)
  if stake.workings != () {
    figures(
      (
        say("Date"), say("Value measured"), say("Date of the mark"), say("Mark"), say("Loss to recover"),
        say("Gain measured for the fee"), say("Threshold"), say("Gain in the tier"), say("Rate"), say("Fee"),
      ),
      stake.workings.map(row => row.map(lines => lines.map(box).join(linebreak()))),
      after: {
        say("A mark is your value after the last performance day, or money that came in since, less its share of what has left. The gain is the value less the marks and any loss to recover. Each rate applies once the gain passes its threshold.")
        if stake.has_index { " " + say("The marks are shown after moving with the index.") }
        if stake.is_limited { " " + say("Where the fee is less than the tiers give, your terms limit it.") }
      },
    )
  }
  for sentence in stake.deals { par(sentence) }
  if stake.workings == () and stake.deals == () { say("No performance fee was charged in this time.") } else {
    block(above: 8pt, breakable: false, pairs(total: true, (
      ..if stake.deals != () { ((say("Charged with deals"), stake.on_deals),) },
      (say("Performance fee charged in all"), stake.charged),
    )))
  }
  notes(if stake.uncharged != none {
    say("The performance fee among your costs differs from this by {amount}. That had accrued by the last fee day, moved with a transfer, or was charged in a fee period that is still open.", amount: stake.uncharged)
  })
}

#let fee-of-unit(stake) = if stake.of_unit != () {
  section(say("From the mark to the performance fee"), note: amounts)
  figures(
    (
      say("Date"), say("Value measured"), say("Date of the mark"), say("Mark"), say("Loss to recover"),
      say("Threshold"), say("Rate"), say("Fee"),
    ),
    stake.of_unit.map(row => row.map(lines => lines.map(box).join(linebreak()))),
    after: {
      say("These figures are for one unit, whose value includes its distributions since the mark. Each rate applies once the value less the mark and any loss passes its threshold. The fee is less where new money came in at a gain, or where the terms limit it. Your units bore only what accrued while you held them.")
      if stake.has_index { " " + say("The marks are shown after moving with the index.") }
    },
  )
}

#for (place, stake) in data.stakes.enumerate() {
  if place > 0 { pagebreak() }
  masthead(title, data.span, subtitle: stake.subtitle)
  headlines(
    (say("Your costs") + ", " + data.currency, stake.lines.last().last(), if data.provisional { say("provisional") } else { say("in the period") }),
    (say("Average value") + ", " + data.currency, stake.average, say("over the fee days, after fees")),
    (say("Costs in percent"), stake.percent, say("of the average value, not annualised")),
  )
  block(above: 16pt, grid(
    columns: (2fr, 3fr), column-gutter: 22pt,
    addressee(),
    {
      section(title, note: amounts)
      pairs(stake.lines, total: true)
      notes(
        if data.provisional { say("The year is not yet closed. The fees are those up to its latest fee day.") },
        if data.fixed_units { fees-borne },
        say("The fund's own expenses, such as those of its custodian, lower its value and are not listed here."),
      )
    },
  ))
  block(above: 16pt, if data.fixed_units { fee-of-unit(stake) } else { performance-fee(stake) })
}
