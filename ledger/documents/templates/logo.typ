// Shows the logo alone, to learn whether it can be read before any document is written.
#image(bytes(json(bytes(sys.inputs.logo))))
