"""Makes and checks OpenSSH signatures with ssh-keygen, so agents and hardware keys work too."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from events.problems import Problem, Refused
from ledger.common.files import StrPath, read_input, refusing_os_errors

NAMESPACE = "feeledger"


def _ssh_keygen(*arguments: StrPath, given: bytes | None = None) -> tuple[bool, str]:
    """Runs ssh-keygen, and returns whether it succeeded and what it printed."""
    try:
        done = subprocess.run(["ssh-keygen", "-Y", *arguments], input=given, capture_output=True)
    except OSError as error:
        cause = f"signatures need ssh-keygen, which cannot be run ({error.strerror})"
        raise Refused(Problem(cause, "Install the OpenSSH client, 8.2 or later")) from error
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
    """Returns who, of those allowed, signed exactly this content, or None."""
    for file in (signature, allowed_signers):
        read_input(file)  # a missing file is refused, and not taken for a bad signature
    files = "-s", Path(signature).absolute(), "-f", Path(allowed_signers).absolute()
    is_known, principals = _ssh_keygen("find-principals", *files)
    for principal in principals.splitlines() if is_known else ():
        if _ssh_keygen("verify", "-n", NAMESPACE, "-I", principal, *files, given=content)[0]:
            return principal
    return None
