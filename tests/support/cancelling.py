from smallarea_common.errors import Kind, SmallAreaError


def cancel_from(share=0.0):
    """A progress callback that cancels the work once this share of it is done."""

    def progress(done, doing):
        if done >= share:
            raise SmallAreaError("Cancelled.", Kind.CANCELLED)

    return progress
