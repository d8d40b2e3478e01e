#import "house.typ": *

#show: house.with(
  data.fund + ": statement for " + data.investor,
  numbered: true,
  header: context if counter(page).get().first() > 1 {
    set text(size: 7.6pt, fill: grey)
    grid(
      columns: (1fr, auto), column-gutter: 12pt,
      squeezed(data.header.join(" · ")), [Statement, #data.span],
    )
  },
)

#let (opening, closing, working) = (data.opening, data.closing, data.working)
#let marked(balance) = if balance.provisional [ (provisional)]
#let amounts = [amounts in #data.currency]

// A table of figures, whose type is made small enough for the longest of them. The column at
// `wordy` holds text that wraps.
#let listing(headings, rows, total: none, left-aligned: 1, wordy: none) = context {
  set text(size: 8.8pt)
  let all = rows + if total != none { (total.map(strong),) }
  let head(words) = text(size: 0.88em, fill: grey, words)
  context {
    let widths = range(headings.len()).map(x => if x == wordy { 84pt } else {
      calc.max(..all.map(row => measure(row.at(x)).width), measure(head(headings.at(x))).width) + 8pt
    })
    let factor = calc.min(1, body-width / widths.sum())
    set text(size: factor * 1em)
    table(
      columns: widths.map(width => width / 1pt * 1fr),
      align: (x, y) => (if x < left-aligned { left } else { right }) + if y == 0 { bottom } else { top },
      inset: (x: 0pt, y: 3.2pt),
      stroke: (_, y) => (top: if y > rows.len() { 0.6pt + navy } else if y > 0 { hairline }),
      table.header(..headings.map(head)),
      ..all.flatten(),
    )
  }
}

#masthead("Investor statement", data.span)

#let rate = data.money_weighted
#headlines(
  ("Your holding, " + data.currency, closing.value, [on #closing.date#marked(closing)]),
  ("Units", data.units, [at a unit price of #data.price#marked(closing)]),
  if rate == none {
    ("Your return", none, [no rate can be found for these payments and dates])
  } else if not rate.weighted {
    ("Gain on money paid in", rate.value, [not annualised#marked(closing)])
  } else {
    let basis = if rate.annualised [a year] else [not annualised]
    ("Your return", rate.value, [money-weighted, #basis#marked(closing)])
  },
)

#block(above: 16pt, grid(
  columns: (2fr, 3fr), column-gutter: 22pt,
  {
    section("Investor")
    v(3.4pt)
    if data.name != none {
      block(below: 7pt, text(size: 11.5pt, strong(theirs(data.name))))
      block(below: 10pt, data.address.map(theirs).join(linebreak()))
    }
    [#caption[Account] #h(3pt) #theirs(data.investor)]
  },
  {
    section("From opening to closing value", note: amounts)
    pairs(total: true, (
      if opening == none { ([Opening value], data.nothing) } else {
        ([Opening value on #opening.date#marked(opening)], opening.value)
      },
      ..data.changes,
      ([Closing value on #closing.date#marked(closing)], closing.value),
    ))
    aside({
      if opening != none and opening.provisional [
        The opening value is after #opening.accrued of fees accrued by then. The fees shown are the
        change since, which is negative where an accrual fell.
      ]
      if closing.provisional [
        *Provisional:* the closing day is not a fee day. Of the fees, #closing.accrued is accrued and
        not yet charged, and may change until the fee day.
      ]
      if data.loss_carried != none [
        Under the high-water mark you carry a loss of #data.loss_carried, to be recovered before a
        gain pays a performance fee.
      ]
    })
  },
))

#let key(colour, words) = [#box(baseline: -2pt, line(length: 11pt, stroke: 1.3pt + colour)) #words]
#if data.chart != none {
  section("Value against money paid in", note: {
    key(navy)[value after fees]
    h(10pt)
    key(gold)[#if opening != none [opening value and ]paid in, less paid out]
  })
  chart(data.chart, 42mm)
}
#if rate != none and rate.weighted {
  aside[
    Your return, from #rate.span, weighs each payment by its size and date, after all fees and all
    charges paid.
  ]
}

#if working != none and working.tiers != () {
  let state = if working.provisional [accrued on #working.date (provisional)] else {
    [fee day #working.date]
  }
  block(above: 16pt, breakable: working.tiers.len() + working.lots.len() > 12, {
    section("Your latest performance fee", note: [#state, #amounts])
    pairs(working.steps, total: true)
    listing(
      ([Tier], [Threshold], [Gain in the tier], [Rate], [Fee]),
      working.tiers,
      total: ([Performance fee, rounded], [], [], [], working.fee),
    )
    aside({
      if working.soft [
        The whole gain pays the rate of the highest tier whose threshold it exceeds.
      ] else [
        Each tier charges the part of the gain between its threshold and the next.
      ]
      [A threshold is the tier's yearly return, compounded on ]
      working.lots
        .map(((since, cost, age)) => [#box(cost) held since #since (#box(age) of a year)])
        .join([, ], last: [ and ])
      [. ]
      if working.charged_with_deals != none [
        A further #working.charged_with_deals was charged with deals earlier in that period.
      ]
    })
  })
} else {
  section("Your latest performance fee")
  if working != none [Your terms have no performance fee.] else if data.later_fee == none [
    No performance fee was charged in this time.
  ]
}
#if data.later_fee != none {
  let (date, kind, amount, holding, accrued, fee) = data.later_fee
  par[
    The #kind of #date took #amount of a holding worth #holding after fees. It paid the same share
    of the #accrued performance fee accrued by then: *#fee*.
  ]
}

#section("Deals and distributions", note: amounts)
#if data.deals == () [There were none in this time.] else {
  let described(deal) = {
    deal.kind
    if deal.ref != "" [ #aside(theirs(deal.ref))]
    if deal.ordered != none [\ #aside[ordered #deal.ordered]]
  }
  listing(
    (
      [Date], [Deal], [Unit price], [Amount], [Charge], [Into or out of\ your holding],
      [Management\ fee], [Performance\ fee],
    ),
    data.deals.map(deal => (deal.date, described(deal), deal.price, ..deal.amounts, ..deal.fees)),
    left-aligned: 2, wordy: 1,
  )
  aside[
    An amount is before its entry or exit charge. Money that leaves between fee days pays its share
    of the fees accrued; these are part of the period's fees below.
  ]
}

#if data.pending != () {
  section("Orders not yet dealt", note: amounts)
  listing(
    ([Ordered], [Deal], [Reference], [Amount]),
    data.pending.map(((date, kind, ref, amount)) => (date, kind, theirs(ref), amount)),
    left-aligned: 3, wordy: 2,
  )
}

#section("Fees by period", note: [#if data.by_month [daily fees summed by month, ]#amounts])
#listing(
  (
    [Period to], [Opening value], [Deals and\ distributions], [Gain or loss], [Management\ fee],
    [Performance\ fee], [Closing value],
  ),
  data.periods.map(each => ([#each.date#if each.provisional [\ #aside[provisional]]], ..each.amounts)),
  total: if data.periods.len() > 1 { ([Total], ..data.total.amounts) },
)
#aside[
  Each line is the opening value, plus deals and the gain, less both fees. Investors pay different
  fees, so units are your holding divided by the published price, and can change without a deal.
]
