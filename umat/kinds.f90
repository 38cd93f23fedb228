! The precision of every real, which is that of Abaqus/Standard.
module critplane_kinds
  implicit none
  private
  public :: dp, all_finite

  integer, parameter :: dp = selected_real_kind(15, 307)

contains

  ! False if any value is NaN or infinite. Not every compiler that Abaqus uses has ieee_is_finite.
  pure logical function all_finite(values)
    real(dp), intent(in), contiguous :: values(:)
    real(dp) :: sums(4)
    integer :: i, rest

    ! Four sums side by side, since each addition to one sum must wait for the last.
    rest = mod(size(values), 4)
    sums = 0
    do i = rest + 1, size(values), 4
      sums = sums + abs(values(i:i + 3))
    end do
    all_finite = sum(sums) + sum(abs(values(:rest))) <= huge(values)
  end function all_finite

end module critplane_kinds
