from ctgdb_etl.clinical.ctu import header_rows, snapshot_of


def read(comments):
    rows, notes = header_rows(comments, samples=19200, infant_guid="infant", mother_guid="mother")
    return {name: table.to_pylist() for name, table in snapshot_of([rows]).tables.items()}, notes


def test_a_header_fills_the_tables():
    header = {"pH": "7.14", "BDecf": "8.14", "BE": "-10.5", "Sex": "2", "Deliv. type": "2", "Diabetes": "1"}
    tables, notes = read(header | {"Pos. II.st.": "14400", "Sig2Birth": "2", "Weight(g)": "2660"})
    (gas,), (infant,) = tables["blood_gas"], tables["infant"]
    assert (gas["source"], gas["ph"], gas["base_deficit_mmol_l"], gas["time_s"]) == ("cord_arterial", 7.14, 8.14, None)
    assert (infant["sex"], infant["birth_weight_g"], infant["mother_guid"]) == ("male", 2660, "mother")
    assert (tables["delivery"][0]["delivery_mode"], tables["pregnancy"][0]["diabetes"]) == ("cesarean", True)
    assert (tables["labor_time"][0]["second_stage_s"], notes) == (-1320, [])


def test_unknown_is_null_and_never_no():
    tables, notes = read({"pH": "7.2", "BDecf": "NaN", "Intubation": "0", "II.stage": "-1", "Pos. II.st.": "-1"})
    assert tables["blood_gas"][0]["base_deficit_mmol_l"] is tables["resuscitation"][0]["intubation"] is None
    assert (set(tables["labor_time"][0].values()), notes) == ({"infant", None}, [])


def test_an_impossible_value_is_noted_and_costs_nothing_else():
    tables, notes = read({"pH": "7.2", "I.stage": "393425", "Apgar5": "high", "Sex": "3"})
    assert [note.split()[0] for note in notes] == ["Apgar5", "Sex", "I.stage"]
    assert len(tables["infant"]) == len(tables["blood_gas"]) == 1


def test_a_header_without_clinical_values_gives_no_infant():
    assert header_rows({"Rec. type": "1"}, samples=1, infant_guid="infant", mother_guid="mother") == ({}, [])


def test_without_a_birth_time_the_second_stage_counts_back_from_the_end_as_the_signal_does():
    for delay in ("-1", "NaN"):
        tables, notes = read({"Pos. II.st.": "14400", "Sig2Birth": delay})
        assert (tables["labor_time"][0]["second_stage_s"], notes) == (-1200, [])
