import subprocess

import pytest

from ledger import Refused
from tests.programs import program
from tests.support import FIXTURES


def ssh_keygen(*arguments, **options):
    return subprocess.run([program("ssh-keygen"), *arguments], capture_output=True, **options)


@pytest.fixture
def signed(book, feeledger, tmp_path, monkeypatch):
    """Anna, who alone is allowed to, has signed kept.json. Boris has a key too."""
    monkeypatch.chdir(tmp_path)
    book.post(FIXTURES / "daily" / "events.csv")
    for name in ("anna", "boris"):
        ssh_keygen("-t", "ed25519", "-N", "", "-f", name, check=True)
    (tmp_path / "allowed").write_text(f"anna@fund.example {(tmp_path / 'anna.pub').read_text()}")
    assert feeledger("checkpoint", book.path, "--sign", "anna", "-o", "kept.json").status == 0
    return tmp_path / "kept.json"


def test_an_auditor_checks_the_signature_with_none_of_our_code(signed, book):
    check = ["-Y", "verify", "-f", "allowed", "-I", "anna@fund.example", "-n", "feeledger"]
    check += ["-s", "kept.json.sig"]
    assert signed.read_text() == book.checkpoint().to_json()
    assert ssh_keygen(*check, input=signed.read_bytes()).returncode == 0
    assert ssh_keygen(*check, input=signed.read_bytes() + b" ").returncode != 0


def test_verify_names_the_signer(signed, book, feeledger):
    outcome = feeledger("verify", book.path, "--checkpoint", signed, "--signers", "allowed")
    assert outcome.status == 0
    assert "It was signed by anna@fund.example." in " ".join(outcome.out.split())


@pytest.mark.parametrize("fault", ["another checkpoint", "another signer", "another namespace"])
def test_a_signature_that_does_not_hold_is_a_finding(signed, book, fault):
    if fault == "another checkpoint":
        signed.write_text(book.checkpoint(known_at=1).to_json())
    elif fault == "another signer":
        book.checkpoint(output=signed, sign="boris")
    else:
        signed.with_suffix(".json.sig").unlink()
        ssh_keygen("-Y", "sign", "-n", "git", "-f", "anna", signed, check=True)
    result = book.verify(signed, signers="allowed")
    assert ([finding.check for finding in result.findings], result.signed_by) == (
        ["signature"],
        None,
    )


@pytest.mark.parametrize(
    ("name", "spoil", "said"),
    [
        ("allowed", lambda _: "# nobody yet\n", "allowed: this names no signer"),
        ("allowed", lambda text: text.partition(" ")[2], "allowed.*1: this line cannot be read"),
        ("allowed", lambda text: f"\n{text[:60]}", "allowed.*2: this line cannot be read"),
        ("allowed", lambda text: f"Anna Sample {text}", "a name with no spaces"),
        ("kept.json.sig", lambda _: "", "sig: this is not a whole OpenSSH signature"),
        ("kept.json.sig", lambda text: text[:100], "sig: this is not a whole OpenSSH signature"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_and_accuses_nobody(signed, book, name, spoil, said):
    (file := signed.with_name(name)).write_text(spoil(file.read_text()))
    with pytest.raises(Refused, match=said):
        book.verify(signed, signers="allowed")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them_are_read(signed, book, encoding):
    signed.write_text(signed.read_text(), newline="\r\n")
    for file in map(signed.with_name, ["allowed", "kept.json.sig"]):
        file.write_text(file.read_text(), encoding, newline="\r\n")
    assert book.verify(signed, signers="allowed").signed_by == "anna@fund.example"


def test_a_key_that_is_out_of_date_is_a_finding(signed, book):
    allowed = signed.with_name("allowed")
    allowed.write_text(allowed.read_text().replace(" ", ' valid-before="20200101" ', 1))
    assert [each.check for each in book.verify(signed, signers="allowed").findings] == ["signature"]


def test_an_ssh_keygen_that_is_too_old_accuses_nobody(signed, book, monkeypatch):
    (old := signed.with_name("ssh-keygen")).write_text("#!/bin/sh\necho unknown option >&2; exit 1")
    old.chmod(0o700)
    monkeypatch.setenv("PATH", str(old.parent))
    with pytest.raises(Refused, match=r"unknown option.*8\.2 or later"):
        book.verify(signed, signers="allowed")


def test_a_missing_signature_is_refused_and_never_passed_over(signed, book):
    signed.with_suffix(".json.sig").unlink()
    with pytest.raises(Refused, match=r"kept\.json\.sig: cannot read"):
        book.verify(signed, signers="allowed")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("checkpoint --sign anna", "Add -o FILE"),
        ("checkpoint --sign allowed -o kept.json --known-at 1", "this key cannot sign"),
        ("checkpoint --sign anna -o anna", "this is the key"),
        ("checkpoint --sign anna -o kept.csv --format csv", "only the JSON is signed"),
        ("verify --signers allowed", "Add --checkpoint FILE"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(signed, book, feeledger, arguments, said):
    def files():
        return {f.name: f.read_bytes() for f in signed.parent.iterdir() if ".db" not in f.name}

    before, (command, *flags) = files(), arguments.split()
    outcome = feeledger(command, book.path, *flags)
    assert (outcome.status, said in outcome.err, files()) == (2, True, before)


def test_without_ssh_keygen_it_says_what_to_install(signed, book, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(Refused, match="Install the OpenSSH client"):
        book.checkpoint(output=signed, sign="anna")
