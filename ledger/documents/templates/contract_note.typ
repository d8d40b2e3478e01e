// Lays out the confirmation of one deal, on one page. Only a long list of parcels runs on.

#import "letter.typ": *

#show: house.with(data.fund + ": " + say("Contract note") + ", " + data.investor + ", " + data.date)

#let wrapped(rows) = rows.map(((label, value)) => (label, user-text(value)))

#one-page({
  masthead(say("Contract note"), data.date)
  let (net-label, net) = data.amounts.last()
  let state = if data.provisional { say("provisional") } else { say("on {date}", date: data.date) }
  headlines(
    (data.kind + ", " + data.currency, net, net-label),
    ..of-units(
      (say("Units"), data.units, say("at the unit price")),
      (say("Unit price") + ", " + data.currency, data.price, state),
    ),
  )
  block(above: 16pt, grid(
    columns: (2fr, 3fr), column-gutter: 22pt,
    addressee(),
    {
      section(say("The order"))
      pairs(wrapped(data.order), columns: (auto, 1fr))
      section(say("Amounts"), note: amounts)
      pairs(data.amounts, total: true)
      if data.fees != () {
        section(say("Fees charged with this deal"), note: amounts)
        pairs(data.fees, total: true)
      }
      notes(
        ..data.unit_notes,
        if data.is_gated {
          say("The fund limited this day's redemptions, so only a part of your order has dealt. The rest waits for the next dealing day, and deals at that day's value.")
        },
        if data.has_mark { say("The amount is before the performance fee that has accrued above the mark.") },
        if data.keeps_mark {
          say("This transfer charges no fee. The accrued fees and the high-water mark move with it.")
        } else if data.fees != () {
          say("The management and performance fees had accrued on the part that left. Your holding was already stated after those two, so they are not taken from the amount above.")
        },
        if data.provisional and not data.has_units {
          say("The fee period is still open. If this day becomes its fee day, the fees may change, and so may an amount that depends on them.")
        } else if data.provisional {
          say("The fee period is still open. If this day becomes its fee day, the price, the units and the fees may change, and so may an amount that depends on them.")
        },
      )
    },
  ))
})
#parcels(data.parcels)
