// Holds the tables of a statement's part for one class.

#import "letter.typ": *

#let unbroken(body) = block(above: 16pt, breakable: false, body)

#let fee-accounts(stake) = unbroken({
  section(say("Fees charged and accrued"), note: amounts)
  figures(
    ("", say("Accrued at the start"), say("Fees of this period"), say("Charged"), say("Accrued at the end")),
    stake.fees.slice(0, -1), total: stake.fees.last(),
    after: if stake.opening != none and stake.opening.accrued != none {
      say("Your values are after accrued fees. A period's fee is negative where an accrual fell.")
    },
  )
})

#let unit-register(stake) = unbroken({
  section(say("Units"))
  figures(
    (say("At the start"), say("Issued"), say("Redeemed"), say("Adjusted"), say("At the end")),
    (stake.units,),
    after: if data.fixed_units { say("Your units change only when you deal. They are adjusted only by a split.") } else {
      say("Units are your holding divided by the published price. They are adjusted where your fees differ from those in that price, and by a split.")
    },
  )
})

#let performance-fee(stake) = {
  let (working, title) = (stake.working, say("Your latest performance fee"))
  if working != none and working.tiers != () {
    let state = if working.charged { say("charged on {date}", date: working.date) } else {
      say("accrued on {date}, and not yet charged", date: working.date)
    }
    block(above: 16pt, breakable: working.tiers.len() > 12, {
      section(title, note: state)
      pairs(working.steps.map(((label, amount)) => (user-text(label), amount)), total: true)
      figures(
        (say("Tier"), say("Threshold"), say("Gain in the tier"), say("Rate"), say("Fee")),
        working.tiers,
        total: (say("Performance fee, rounded"), "", "", "", working.fee),
        after: working.notes.join(" "),
      )
      if stake.later_fee != none { par(stake.later_fee) }
    })
  } else {
    unbroken({
      section(title)
      if stake.later_fee != none { stake.later_fee } else if working != none {
        say("Your terms have no performance fee.")
      } else { say("No performance fee was charged in this time.") }
    })
  }
}

#let deals(stake) = {
  section(say("Deals and distributions"), note: amounts)
  let described(deal) = {
    deal.kind
    if deal.ref != "" [ #aside(user-text(deal.ref))]
    for words in deal.asides [\ #aside(words)]
  }
  if stake.deals == () { say("There were none in this time.") } else {
    figures(
      (
        say("Date"), say("Deal"), ..of-units(say("Unit price"), say("Units")), say("Amount"), say("Charge"),
        say("Change in your holding"),
        ..if data.fixed_units { (say("Tax withheld"),) } else { (say("Management fee"), say("Performance fee")) },
      ),
      stake.deals.map(deal => (deal.date, described(deal), ..of-units(..deal.priced), ..deal.figures)),
      left-aligned: 2, text-column: 1,
      after: if data.fixed_units {
        say("An amount is before its entry or exit charge, and before tax. Any tax is withheld under the fund's own terms.")
      } else {
        say("An amount is before its entry or exit charge. Money that leaves pays its share of the fees accrued; these are part of the period's fees.")
        if stake.keeps_mark {
          " " + say("Where a transfer charged no fee, the accrued fees moved with it, and show in both the fees and the gain.")
        }
      },
    )
  }
}

#let pending(orders) = if orders != () {
  section(say("Orders not yet dealt"))
  figures(
    (say("Order received"), say("Deal"), say("Reference"), say("Instruction"), say("Waits for"), say("Expected")),
    orders.map(row => row.map(user-text)), left-aligned: 6, text-column: 4,
  )
}

#let periods(stake) = {
  section(say("Fees by period"), note: if stake.by_month { say("daily fees summed by month") + ", " } + amounts)
  figures(
    (
      say("Period to"), say("Opening value"), say("Deals and distributions"), say("Gain or loss"),
      say("Management fee"), say("Performance fee"), say("Closing value"),
    ),
    stake.periods.map(each => (
      [#each.date#if each.provisional [\ #aside(say("provisional"))]], ..each.amounts,
    )),
    total: if stake.periods.len() > 1 { (say("Total"), ..stake.total.amounts) },
    after: if data.fixed_units {
      say("Each line is the opening value, plus deals and the gain, less the fees that your units bore. A fee is negative where its accrual in the price fell.")
    } else { say("Each line is the opening value, plus deals and the gain, less both fees, whether charged or accrued.") },
  )
}
