from sulcflow.gyri import Gyrus


def test_a_single_name_is_a_limit_of_one_sulcus():
    gyrus = Gyrus("insula", [("circular", ["sylvian", "medial_wall"])])
    assert gyrus.bounds == ((("circular",), ("sylvian", "medial_wall")),)


def test_a_single_name_is_one_region():
    assert Gyrus("insula", [("a", "b")], regions="insula").regions == ("insula",)


def test_the_sulci_come_from_all_rows_and_limits():
    gyrus = Gyrus("long", [("a", ("b", "c")), ("a", "d")])
    assert gyrus.sulci == {"a", "b", "c", "d"}


def test_an_absent_sulcus_leaves_its_limit_and_takes_a_row_that_needs_it():
    gyrus = Gyrus("g", [("a", ("b", "rare")), ("a", "rare"), ("a", "c", "rare")])
    assert gyrus.without({"rare"}).bounds == ((("a",), ("b",)), (("a",), ("c",)))


def test_a_gyrus_that_cannot_do_without_a_sulcus_keeps_it():
    gyrus = Gyrus("g", [("a", "rare")])
    assert gyrus.without({"rare"}) == gyrus
