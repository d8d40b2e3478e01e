// Lays out an investor's statement, with a part for each class.

#import "letter.typ": *
#import "statement-tables.typ": *

#let title = say("Investor statement")
#show: house.with(
  data.fund + ": " + title + ", " + data.investor,
  numbered: true,
  header: running-head(title + ", " + data.span),
)

#let marked(words, balance) = words + if balance.provisional { " (" + say("provisional") + ")" }

#let return-headline(rate, closing) = if rate == none {
  (say("Your return"), none, say("no rate can be found for these payments and dates"))
} else if not rate.weighted {
  (say("Gain on money paid in"), rate.value, marked(say("not annualised"), closing))
} else if rate.annualised {
  (say("Your return"), rate.value, marked(say("money-weighted, a year"), closing))
} else {
  (say("Your return"), rate.value, marked(say("money-weighted, not annualised"), closing))
}

// Shows what concerns the investor as a whole: their classes, and money that is owed.
#let overall(date) = {
  if data.stakes.len() > 1 {
    section(say("Your classes"))
    pairs(data.classes.map(((name, value)) => (user-text(name), value)), total: true)
  }
  if data.owed != none {
    section(say("Unsettled money"))
    if data.owed == () { say("Nothing is owed either way on {date}.", date: date) } else {
      pairs(data.owed)
      notes(say("On {date}, and apart from your holding.", date: date))
    }
  }
}

#let changes(stake) = {
  let (opening, closing) = (stake.opening, stake.closing)
  section(say("From opening to closing value"), note: amounts)
  pairs(total: true, (
    if opening == none { (say("Opening value"), stake.nothing) } else {
      (marked(say("Opening value on {date}", date: opening.date), opening), opening.value)
    },
    ..stake.changes,
    (marked(say("Closing value on {date}", date: closing.date), closing), closing.value),
  ))
  notes(
    if closing.provisional { say("The closing day is not a fee day, so its figures are provisional.") },
    if closing.accrued != none {
      say("Of the fees, {amount} is accrued and not yet charged, and may still change.", amount: closing.accrued)
    },
    if data.fixed_units { fees-borne } else if stake.loss_carried == none { none } else if stake.has_index {
      say("You carry a shortfall of {amount} against the index, to be made good before a performance fee is due.", amount: stake.loss_carried)
    } else {
      say("Under the high-water mark you carry a loss of {amount}, to be recovered before a gain pays a performance fee.", amount: stake.loss_carried)
    },
  )
}

#let growth(stake) = unbroken({
  let key(colour, words) = box[#box(baseline: -2pt, line(length: 11pt, stroke: 1.3pt + colour)) #words]
  if stake.chart != none {
    section(say("Value against money paid in"), note: {
      key(navy, say("value after fees"))
      [ #h(8pt) ]
      key(gold, if stake.opening == none { say("paid in, less paid out") } else {
        say("opening value and paid in, less paid out")
      })
    })
    chart(stake.chart, 38mm)
  }
  let rate = stake.rate
  notes(if rate == none { none } else if rate.weighted {
    say("Your return, from {first} to {last}, weighs each payment by its size and date, after all fees and all charges paid.", first: rate.first, last: rate.last)
  } else {
    say("No single rate of return describes these payments fairly. The figure above is your gain or loss after fees, {gain}, divided by all that went in, {paid_in}.", gain: rate.gain, paid_in: rate.paid_in)
  }, if stake.per_unit != none { stake.per_unit.note },
  if stake.has_tax { say("The returns and the chart are before tax.") },
  if data.has_unpaid { say("A subscription counts here from the day that it dealt, even if you have yet to pay it.") })
})

#for (place, stake) in data.stakes.enumerate() {
  let closing = stake.closing
  let priced = if stake.price == none { say("on {date}", date: closing.date) } else {
    say("at a unit price of {price}", price: stake.price)
  }
  if place > 0 { pagebreak() }
  masthead(title, stake.span, subtitle: stake.subtitle)
  headlines(
    (say("Your holding") + ", " + data.currency, closing.value, marked(say("on {date}", date: closing.date), closing)),
    ..of-units((say("Units"), stake.units.last(), marked(priced, closing))),
    return-headline(stake.rate, closing),
    ..if stake.per_unit != none { ((say("Return per unit"), stake.per_unit.value, marked(stake.per_unit.basis, closing)),) },
  )
  block(above: 16pt, grid(
    columns: (2fr, 3fr), column-gutter: 22pt,
    { addressee(); if place == 0 { overall(closing.date) } },
    changes(stake),
  ))
  growth(stake)
  if not data.fixed_units { fee-accounts(stake) }
  if data.has_units { unit-register(stake) }
  if data.fixed_units { parcels(stake.parcels); parcels(stake.gains) } else { performance-fee(stake) }
  let lists = {
    deals(stake)
    if place == 0 { pending(data.pending) }
    periods(stake)
  }
  // A table of a few periods is too little for a page of its own.
  if stake.periods.len() < 4 and stake.deals.len() + data.pending.len() <= 8 { unbroken(lists) } else { lists }
}
