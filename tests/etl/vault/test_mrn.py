import pytest

from ctgdb_etl.settings import MrnRule
from ctgdb_etl.vault.mrn import mask_mrns, normalise_mrn

RULE = MrnRule("1100", 8, 7)


@pytest.mark.parametrize("text", ["1234567", "01234567", " 110001234567 "])
def test_short_and_full_forms_are_one_mrn(text):
    assert normalise_mrn(text, RULE) == "110001234567"


@pytest.mark.parametrize("text", ["123456", "123456789", "220001234567", "1100012345678", "123456X", "١٢٣٤٥٦٧"])
def test_what_breaks_the_rule_is_invalid(text):
    assert normalise_mrn(text, RULE) is None


@pytest.mark.parametrize("rule", [RULE, None])
@pytest.mark.parametrize("text", ["", "  ", "NULL", "6.93217E+12", "6,93217e+12", "7E+12"])
def test_blanks_and_rounded_numbers_match_nobody(text, rule):
    assert normalise_mrn(text, rule) is None


@pytest.mark.parametrize("text", ["00123", "123", "A-12", "1E234"])
def test_without_a_rule_an_mrn_is_text(text):
    assert normalise_mrn(f" {text} ", None) == text


def test_known_mrns_are_masked_in_any_allowed_form_and_others_by_their_prefix():
    masked = mask_mrns("2015/1234567/GE7654321_110001234567.csv", {"110001234567"}, RULE)
    assert masked == "2015/[MRN]/GE7654321_[MRN].csv"
    assert mask_mrns("20150601/110007654321.csv", set(), RULE) == "20150601/[MRN].csv"
    assert mask_mrns("a/AB-1234.csv", {"AB-1234"}, None) == "a/[MRN].csv"
