"""Which rows and columns are what: on evidence, or by a question whose answers work."""

import io
import re
import shlex

import pandas as pd
import pytest
from helpers import edge_set, read, workbook

import spreadlib as sl
from spreadlib.cli import main

PATH = [("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Di")]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,minutes\n,,(min)\nAnn,Bo,5\nBo,Cy,7\nCy,Di,2\n",
        "from,to,minutes\nname,name,min\nAnn,Bo,5\nBo,Cy,7\nCy,Di,2\n",
        "from,to,minutes\nAnn,Bo,5\nBo,Cy,7\nCy,Di,2\nTotal,,14\n",
        "from,to,minutes\nAnn,Bo,5\nSubtotal,,5\nBo,Cy,7\nCy,Di,2\n,,14\n",
        "from,to\nAnn,Bo\nBo,Cy\nCy,Di\n\nGrand Total,3\n",
        "| from | to |\n|---|---|\n| Ann | Bo |\n| Bo | Cy |\n| Cy | Di |\n",
    ],
)
def test_units_and_totals_are_skipped_with_a_note(text):
    net = read(text)
    assert net.edges() == PATH and net.n_nodes == 4 and "skipped" in net.summary()


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nfrom,to\nAnn,Bo\nBo,Cy\nCy,Di\n```\n",
        "#,from,to\n1,Ann,Bo\n2,Bo,Cy\n3,Cy,Di\n",
        "1,Ann,Bo\n2,Bo,Cy\n3,Cy,Di\n",
        "Ann,knows,Bo\nBo,likes,Cy\nCy,knows,Di\n",
        "1700000000 Ann Bo 3B 4A\n1700000020 Bo Cy 4A 4A\n1700000040 Cy Di 4A 3B\n",
        "source_name,source_id,target_id,target_name\nAnn,1,2,Bo\nBo,2,3,Cy\nCy,3,4,Di\n",
        "Geber Nehmer\n1 Ann Bo\n2 Bo Cy\n3 Cy Di\n",
        '"","V1","V2"\n"1","Ann","Bo"\n"2","Bo","Cy"\n"3","Cy","Di"\n',
        "from,to\nAnn,Bo,0.5\nBo,Cy,1\nCy,Di,2\n",
        "Ann Bo {'weight': 2}\nBo Cy {}\nCy Di {'weight': 1, 'x': 0}\nAnn Di {'weight': 0}\n",
        "id,age,friend_1,friend_2\nAnn,9,Bo,\nBo,8,Cy,Ann\nCy,9,Di,\nDi,9,,\n",
        "case,sex,source\nAnn,f,\nBo,m,Ann\nCy,m,Bo\nDi,f,Cy\n",
        "name,infector\nAnn,unknown\nBo,Ann\nCy,Bo\nDi,Cy\n",
        ",Ann,Bo,Cy,Di,Total\nAnn,0,1,0,0,1\nBo,1,0,1,0,2\nCy,0,1,0,1,2\nDi,0,0,1,0,1\nTotal,1,2,2,1,6",
        ",ANN,BO,CY,DI\nAnn,0,1,0,0\nBo,1,0,1,0\nCy,0,1,0,1\nDi,0,0,1,0\n",
        ",Ann,Bo,Cy,Di\n,0,5,0,0\n,5,0,2,0\n,0,2,0,1\n,0,0,1,0\n",
        "trip,start stop,start zone,end stop,end zone\n9,Ann,N,Bo,N\n4,Bo,N,Cy,S\n7,Cy,S,Di,S\n",
        "from§to\nAnn§Bo\nBo§Cy\nCy§Di\n",
    ],
    ids=range(18),
)
def test_the_ends_are_found(text):
    net = read(text, separator="§") if "§" in text else read(text)
    assert edge_set(net) == set(map(frozenset, PATH)) and net.n_nodes == 4


def test_arcs_run_from_the_source_whichever_column_comes_first():
    net = read("target_gene,source_gene\n2,1\n3,2\n", directed=True)
    assert net.edges() == [(1, 2), (2, 3)]


def test_a_node_may_be_called_total():
    assert read("from,to\nShell,Total\nTotal,BP\n").n_edges == 2


def test_r_changes_the_names_of_a_matrixs_columns():
    net = read('"","Mary.Ann","X2b"\n"Mary Ann",0,1\n"2b",0,0\n')
    assert net.directed and net.edges() == [("Mary Ann", "2b")]


def test_r_quotes_a_country_but_not_a_missing_value():
    net = read('"from","to"\n"NA","ZA"\nNA,"BW"\n')
    assert net.edges() == [("NA", "ZA")] and net.n_nodes == 3


def test_missing_is_the_users_to_say():
    text = "from,to\n1,2\n2,NA\n3,-9\n"
    assert read(text, missing=["NA", -9]).edges() == [(1, 2)]
    assert read(text, missing="NA").edges() == [(-9, 3), (1, 2)]
    assert read(text, missing=[]).n_edges == 3
    assert read("a b ?\nb c\n", format="adjlist", missing="?").n_nodes == 3


def test_a_hub_named_like_a_missing_value_gets_a_warning():
    with pytest.warns(sl.DoubtfulReading, match=r"'NA' looks like a marker.*missing=\['NA'\]"):
        assert "NA" in read("from,to\nNA,Ann\nNA,Bo\nAnn,Bo\n").labels


@pytest.mark.parametrize("twin", ["ann lee", "Ann\xa0Lee", "Ann Lee.", "Ａｎｎ Lee", "Ann  Lee"])
def test_names_that_look_alike_stay_apart_and_are_shown(twin):
    with pytest.warns(sl.DoubtfulReading, match="look alike") as caught:
        net = read(f"from,to\nAnn Lee,Bo\n{twin},Bo\n")
    assert net.n_nodes == 3 and f"'Ann Lee' and {twin!r}" in str(caught[0].message)
    assert caught[0].filename.endswith("helpers.py")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Source,Target,Type\na,b,Directed\nb,c,Sideways\n", "Type 'Sideways'"),
        ("a,b,1\nb,c,0\nc,a,1\nc,d,1\n", "only 0 and 1"),
        ("user_id,movie_id\n1,2\n2,1\n1,3\n", "two kinds of node"),
        ("from,to\n1.23457E+11,a\n", "rounded ids"),
        ("from,to\n1E+00,2\n2E+00,3\n", "different nodes: '2' and '2E.00'"),
        ("from,to\n1e+05,2\n100000,3\n", "different nodes: '1e.05' and '100000'"),
        ("from,to\n1.5e+05,Bo\nBo,150000\n", "different nodes: '1.5e.05' and '150000'"),
    ],
)
def test_other_doubts_get_a_warning(text, message):
    with pytest.warns(sl.DoubtfulReading, match=message):
        assert re.search(message, read(text).summary())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0,1,0\n0,1,1,0\n1,1,0,0\n0,0,1,1\n1,0,0,1\n", "entries of a matrix"),
        ("name,smokes,runs\nAnn,1,0\nBo,0,1\nCy,1,1\n", "incidence matrix"),
        ("Ann,f\nBo,m\nCy,m\nDi,f\n", "category's values"),
        ("".join(f"{i} {i % 3}\n" for i in range(40)), "category's numbers"),
        ("1,Ann\n2,Bo\n3,Cy\n", "row numbers"),
        ("name,age\nAnn,31\nBo,45\nCy,27\n", "a number for each"),
        ("target,minutes\nBo,5\nCy,7\nBo,2\n", "named as an amount"),
        ("case,onset\nk1,2031-02-01\nk2,2031-02-05\n", "holds dates"),
        (",Ann,Bo,Cy\nAnne,0,1,0\nBo,1,0,2\nCy,0,2,0\n", "only a row or only a column"),
        ("from,to\na,a\nb,b\nc,c\n", "node to itself"),
        ("1 2 3 4\n2 3\n3 1 4\n4 1\n", "its neighbours"),
        ("id,friend1,friend2\n1,2,3\n2,1,3\n3,1,2\n", "names both"),
        ("house1,member1,house2,member2\nP,1,P,2\nQ,1,Q,2\n", "several groups"),
        ("from,to\n1,5,6\n2,6,1\n3,1,2\n4,2,3\n5,3,4\n6,4,5\n", "one cell short"),
        ("from,to\nAnn,Bo\nCy,\n", "line 3"),
    ],
    ids=range(15),
)
def test_a_question_shows_the_rows_and_each_answer_works(text, message):
    with pytest.raises(sl.AmbiguousFile, match=message) as asked:
        read(text)
    assert "line" in str(asked.value) and asked.value.choices
    for choice in asked.value.choices:
        assert all(f"{name}={value!r}" in str(asked.value) for name, value in choice.items())
    assert read(text, **asked.value.choices[0]).n_nodes > 1


def test_the_command_takes_the_option_that_a_question_gives(tmp_path, capsys, monkeypatch):
    file = tmp_path / "a.csv"
    file.write_text("house 1,m1,house 2,m2\nP,1,P,2\nP,2,Q,1\nQ,1,Q,2\nQ,2,-1,-1\n")
    assert main(["report", str(file)]) == 1
    options = capsys.readouterr().err.partition("(or ")[2].partition(")\n")[0]

    def stop(net, **settings):
        raise ValueError(net.edges())

    monkeypatch.setattr("spreadlib.report.analyse", stop)
    main(["report", str(file), str(file), *shlex.split(options), "--missing=-1/-1"])
    assert "[('P/1', 'P/2'), ('P/2', 'Q/1'), ('Q/1', 'Q/2')]" in capsys.readouterr().err


def test_incidence_matrices():
    counts = read(",rose,iris,lily\nbee,4,0,0\nfly,0,2,7\n")
    assert counts.edges() == [("bee", "rose"), ("fly", "iris"), ("fly", "lily")]
    bare = read("1 0 1\n0 1 1\n", format="incidence")
    assert bare.edges() == [("L0", "R0"), ("L0", "R2"), ("L1", "R1"), ("L1", "R2")]
    frame = pd.crosstab(pd.Series(["Ann", "Bo"], name="who"), pd.Series(["gym", "pub"]))
    assert sl.read_network(frame).edges() == [("Ann", "gym"), ("Bo", "pub")]


def test_a_formula_with_no_saved_value_is_an_error_where_it_matters():
    with pytest.raises(ValueError, match="line 3: a formula has no saved value"):
        read(workbook(Data=[("from", "to"), ("a", "b"), ("=B2", "=A2")]))
    assert read(workbook(Data=[("from", "to", "x"), ("a", "b", "=1+1")])).n_edges == 1


@pytest.mark.parametrize(
    "late",
    ["007,1", "+7,1", "7.0,1", "1e3,5", "1E3,5", "x,1", "a" * 99 + ",1", "1234567890123456789,1"],
)
def test_an_odd_name_far_down_a_file_of_integers_is_kept(late):
    net = read("".join(f"{i},{i + 1}\n" for i in range(6000)) + late)
    assert net.n_nodes == 6002 and late.partition(",")[0] in net.labels


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", "田中 佐藤 鈴木 タナカ"),
        ("gbk", "张伟 王芳 李娜 刘洋"),
        ("big5", "張偉 王芳 李娜 劉洋"),
        ("cp949", "김민준 이서연 박지훈 최수빈"),
        ("cp1251", "Иван Ольга Пётр Мария"),
    ],
)
def test_code_pages_are_detected(encoding, names):
    a, b, c, d = names.split()
    with pytest.warns(sl.DoubtfulReading, match=a):
        net = read(f"from,to\n{a},{b}\n{c},{d}\n".encode(encoding))
    assert list(net.labels) == [a, b, c, d]


@pytest.mark.parametrize(
    "call",
    [
        lambda: read("graph [ node [ id 1 ] ]", separator=";"),
        lambda: read("graph [ node [ id 1 ] ]", missing=[1]),
        lambda: read("0 1 1\n1 0 1\n1 1 0\n", header=True),
        lambda: read("0 1 1\n1 0 1\n1 1 0\n", format="matrix", columns=(0, 1)),
        lambda: read(workbook(Data=PATH), encoding="latin-1"),
        lambda: read(workbook(Data=PATH), format="gml"),
        lambda: sl.read_network(pd.DataFrame(PATH, columns=["x", "y"]), header=False),
        lambda: sl.read_network(pd.DataFrame(PATH), member="edges"),
        lambda: sl.read_network(io.StringIO("a b\n"), encoding="latin-1"),
        lambda: sl.read_contacts(io.StringIO("20 a b\n40 b c\n"), 20, dayfirst=True),
    ],
)
def test_an_option_that_does_not_apply_is_an_error(call):
    with pytest.raises(ValueError, match="= cannot apply"):
        call()


def test_daily_counts_are_no_network():
    ill = [3, 8, 26, 76, 225, 298, 258]
    rows = [f"1978-01-{22 + day},{n},{n // 3}" for day, n in enumerate(ill)]
    text = "\n".join(["date,in_bed,convalescent", *rows])
    with pytest.raises(sl.AmbiguousFile, match="one row for each date"):
        read(text)
    assert read(text, columns=(1, 2)).n_edges == 7


@pytest.mark.parametrize("late", ["7.0,5,0.5", "5,1e3,0.5", "+7,5,1"])
def test_late_names_like_floats_stay_apart_beside_a_column_of_decimals(late):
    rows = [f"{i},{i + 1},0.25" for i in range(6000)]
    assert read("\n".join(["from,to,weight", *rows])).n_nodes == 6001
    assert read("\n".join(["from,to,weight", *rows, late])).n_nodes == 6002


def test_ids_of_one_pattern_are_the_ends_though_they_share_no_name():
    assert read("p0,p18,no\np0,p1,no\np0,p5,yes\n").edges()[0] == ("p0", "p18")


def test_words_above_two_rows_of_ids_are_not_taken_for_an_edge():
    with pytest.raises(sl.AmbiguousFile, match="could be a header"):
        read("Geber,Nehmer\np1,p2\np2,p3\n")


def test_a_column_of_yes_and_no_holds_no_nodes():
    assert read("no,16,9\nyes,16,18\n").edges() == [(9, 16), (16, 18)]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("12,1700000000,4\n10,1700000020,5\n", (0, 2)),
        ("1,1169,1001\n2,1078,1001\n3,1141,1001\n", (1, 2)),
        ("016,1,003\n015,2,003\n015,3,004\n", (0, 2)),
        ("23,home,18\n11,home,30\n", (0, 2)),
        ("note 1.5,p19,p0\nnote 2.5,p1,p0\n", (1, 2)),
    ],
)
def test_a_few_rows_get_a_question_if_another_pair_looks_more_like_ends(text, ends):
    with pytest.raises(sl.AmbiguousFile) as asked:
        read(text)
    assert {"columns": ends} in asked.value.choices


@pytest.mark.parametrize("text", ["1,2,5\n2,3,7\n3,1,9\n", "1,2,15\n2,3,20\n", "1,4,2\n2,5,3\n"])
def test_a_few_weighted_edges_from_nodes_in_order_get_no_question(text):
    assert read(text).edges()[0] == (1, int(text[2]))


@pytest.mark.parametrize("text", ["Al,Bo,5,7\nCy,Di,3,2\n", "Al,Bo,2019,2021\nCy,Di,2018,2020\n"])
def test_a_few_pairs_of_names_before_two_numbers_get_no_question(text):
    assert read(text).edges() == [("Al", "Bo"), ("Cy", "Di")]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("Ann,,3\nBo,,2\nCy,,5\nCy,,1\n", (0, 2)),
        (",Ann,3\n,Bo,2\n,Cy,5\n", (1, 2)),
        (",101,2\n,207,3\n,333,1\n", (1, 2)),
        ("Ann,,home\nBo,,work\n", (0, 2)),
        ("Ann\t\t0.5\nBo\t\t2.5\n", (0, 2)),
        ("Geber,Nehmer,Wert\nAnn,,3\nBo,,2\n", ("Geber", "Wert")),
        ("".join(f"{i},,{1 + i % 7}\n" for i in range(2, 30)), (0, 2)),
    ],
    ids=range(7),
)
def test_the_column_after_an_empty_one_is_not_taken_for_an_end_unasked(text, ends):
    with pytest.raises(sl.AmbiguousFile, match="is empty") as asked:
        read(text)
    assert list(asked.value.choices) == [{"columns": ends}]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Ann,,Bo\nBo,,Cy\n", ("Ann", "Bo")),
        ("p1,,p2\np3,,p4\n", ("p1", "p2")),
        ("1\t\t2\n3\t\t4\n", (1, 2)),
        (",Ann,chess\n,Bo,go\n", ("Ann", "chess")),
        (",1,2\n,2,3\n", (1, 2)),
        ("".join(f"{i},,{i + 1}\n" for i in range(30)), (0, 1)),
    ],
    ids=range(6),
)
def test_an_empty_column_that_only_spaces_the_ends_gets_no_question(text, first):
    assert read(text).edges()[0] == first


def test_a_row_number_is_doubted_as_an_end_where_the_ends_are_not_the_first_two_columns():
    with pytest.raises(sl.AmbiguousFile) as asked:
        read("1,yes,19,8\n2,yes,15,10\n3,yes,3,5\n")
    assert {"columns": (2, 3)} in asked.value.choices
