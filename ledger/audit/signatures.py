"""Makes and checks OpenSSH signatures with ssh-keygen, so agents and hardware keys work too."""

import codecs
import re
import subprocess
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from events.problems import Problem, Refused
from ledger.common.files import StrPath, read_input, refusing_os_errors

NAMESPACE = "feeledger"

# How ssh-keygen reports a line of the signers that it cannot read. A key out of date is readable.
_BAD_LINE = re.compile(r"allowed_signers:(\d+): (?!key has expired|key is not yet valid)(.*)")
_INSTALL = "Install the OpenSSH client, 8.2 or later"
_SIGNERS_FORM = "Write a line for each person: a name with no spaces, then their .pub file's text"


def _ssh_keygen(*arguments: StrPath, given: bytes | None = None) -> tuple[bool, str]:
    """Runs ssh-keygen, and returns whether it succeeded and what it printed."""
    try:
        done = subprocess.run(["ssh-keygen", "-Y", *arguments], input=given, capture_output=True)
    except OSError as error:
        cause = f"signatures need ssh-keygen, which cannot be run ({error.strerror})"
        raise Refused(Problem(cause, _INSTALL)) from error
    output = done.stderr if done.returncode else done.stdout
    return not done.returncode, output.decode(errors="replace").strip()


def signature_of(content: bytes, key: StrPath) -> bytes:
    # Through a file: with a pipe for its input, ssh-keygen would not ask for a passphrase.
    with refusing_os_errors("the temporary folder", "write"), TemporaryDirectory() as folder:
        (file := Path(folder, "checkpoint")).write_bytes(content)
        is_signed, output = _ssh_keygen("sign", "-n", NAMESPACE, "-f", Path(key).absolute(), file)
        if not is_signed:
            cause = (
                f"this key cannot sign ({output.splitlines()[-1] if output else 'no reason given'})"
            )
            remedy = "Give a private OpenSSH key that only you can read"
            raise Refused(Problem(cause, remedy, str(key)))
        return file.with_suffix(".sig").read_bytes()


def signer_of(content: bytes, signature: StrPath, allowed_signers: StrPath) -> str | None:
    """Returns who, of those allowed, signed exactly this content, or None.

    It refuses a file that it cannot read, since that says nothing about the content.
    """
    signed, signers = _plain_text(signature), _plain_text(allowed_signers)
    if not re.search(r"^\s*[^#\s]", signers, re.MULTILINE):
        raise Refused(Problem("this names no signer", _SIGNERS_FORM, str(allowed_signers)))
    with refusing_os_errors("the temporary folder", "write"), TemporaryDirectory() as folder:
        files = "-s", Path(folder, "signature"), "-f", Path(folder, "allowed_signers")
        files[1].write_bytes(signed.encode())
        # ssh-keygen would complain of an empty line.
        files[3].write_bytes(re.sub(r"(?m)^\n", "#\n", signers).encode())
        is_known, output = _ssh_keygen("find-principals", *files)
        if not is_known:
            _refuse_unreadable(output, str(signature), str(allowed_signers))
            return None
        # A mail program or Git may have changed the checkpoint's line ends.
        for principal, text in product(output.splitlines(), {content, content.replace(b"\r", b"")}):
            if _ssh_keygen("verify", "-n", NAMESPACE, "-I", principal, *files, given=text)[0]:
                return principal
    return None


def _plain_text(file: StrPath) -> str:
    """Returns a file's text without the encoding and line ends that Windows' programs give it."""
    content, _ = read_input(file)
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    return "".join(f"{line.strip()}\n" for line in text.splitlines())


def _refuse_unreadable(output: str, signature: str, signers: str) -> None:
    """Refuses if ssh-keygen found no signer only because it could not read something."""
    if "sig_find_principals:" in output:
        cause = "this is not a whole OpenSSH signature, so nothing was checked"
        raise Refused(Problem(cause, "Ask the signer for the .sig file again", signature))
    if line := _BAD_LINE.search(output):
        cause = f"this line cannot be read ({line[2].strip()}), so nothing was checked"
        raise Refused(Problem(cause, _SIGNERS_FORM, signers, int(line[1])))
    if "No principal matched" not in output:
        cause = f"ssh-keygen cannot check signatures ({''.join(output.splitlines()[:1])})"
        raise Refused(Problem(cause, _INSTALL))
