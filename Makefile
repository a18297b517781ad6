.PHONY: native

native:
	@scripts/build-native
