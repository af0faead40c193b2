"""What goes wrong with a month's files. Each takes the right ones and gives what is changed."""

import pandas as pd

from tests.promise.insurer import end_of


def _of_this_month(data, month):
    return data["Transaction date"] == end_of(month)


def last_months_claims(insurer, month, line):
    return {"data": insurer.listing(month - 1)}


def one_line_is_stale(insurer, month, line):
    data = insurer.listing(month)
    return {"data": data[~(_of_this_month(data, month) & (data["Line"] == line))]}


def one_line_is_missing(insurer, month, line):
    data = insurer.listing(month)
    return {"data": data[data["Line"] != line]}


def one_year_is_missing(insurer, month, line):
    data = insurer.listing(month)
    return {
        "data": data[(data["Line"] != line) | (data["Accident date"].dt.year != month.year - 1)]
    }


def the_month_is_loaded_twice(insurer, month, line):
    data = insurer.listing(month)
    return {"data": pd.concat([data, data[_of_this_month(data, month)]])}


def only_this_months_claims(insurer, month, line):
    data = insurer.listing(month)
    return {"data": data[_of_this_month(data, month)]}


def claims_in_thousands(insurer, month, line):
    data = insurer.listing(month)
    return {"data": data.assign(Paid=data["Paid"] / 1000, Incurred=data["Incurred"] / 1000)}


def last_months_premium(insurer, month, line):
    return {"premium_data": insurer.premium(month - 1)}


def the_whole_years_premium(insurer, month, line):
    return {"premium_data": insurer.premium(month + 12 - month.month)}


def no_premium(insurer, month, line):
    return {"premium_data": None}


MISHAPS = [
    last_months_claims,
    one_line_is_stale,
    one_line_is_missing,
    one_year_is_missing,
    the_month_is_loaded_twice,
    only_this_months_claims,
    claims_in_thousands,
    last_months_premium,
    the_whole_years_premium,
    no_premium,
]
